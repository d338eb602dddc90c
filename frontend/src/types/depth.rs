//! The shape of an element-wise result: as deep in lists as its deepest operand.

use super::{Head, Mismatch, Solved, Solver, Ty};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum DepthRule {
    Deepest,
    /// See [`Solver::product`]. It has two operands, and no floor or offsets.
    Product,
}

/// `depth(result) = max(floor, depth(operand) + offset, …)`, where a number has depth 0. Offsets
/// let the equation keep this form when some of the lists around its types are known.
#[derive(Clone, Debug)]
pub(super) struct Depth<T = Ty> {
    pub rule: DepthRule,
    pub result: T,
    pub floor: i32,
    pub operands: Vec<(T, i32)>,
}

impl Solver<'_> {
    /// All the types are numeric.
    pub fn deepest(&mut self, result: Ty, operands: &[Ty]) {
        self.add_depth(Depth {
            rule: DepthRule::Deepest,
            result,
            floor: 0,
            operands: operands.iter().map(|&operand| (operand, 0)).collect(),
        });
    }

    pub(super) fn add_depth(&mut self, depth: Depth) {
        self.woken.push(self.depths.len());
        self.depths.push(Some(depth));
    }

    pub(super) fn settle_depths(&mut self) -> Solved {
        while let Some(index) = self.woken.pop() {
            if let Some(depth) = self.depths[index].take() {
                match depth.rule {
                    DepthRule::Deepest => self.advance(depth)?,
                    DepthRule::Product => self.advance_product(depth)?,
                }
            }
        }
        Ok(())
    }

    /// Puts the constraint aside until more is known of one of its types.
    pub(super) fn wait(&mut self, depth: Depth) {
        for ty in depth.operands.iter().map(|&(operand, _)| operand).chain([depth.result]) {
            if let Some(class) = self.class_of(ty) {
                self.classes[class].waiting.push(self.depths.len());
            }
        }
        self.depths.push(Some(depth));
    }

    /// What lies inside all the known lists, and how many of them there are.
    pub fn innermost(&self, mut ty: Ty) -> (Ty, i32) {
        let mut lists = 0;
        while let Some(shape) = self.shape(ty).filter(|shape| shape.head == Head::Sequence) {
            (ty, lists) = (shape.parts[1], lists + 1);
        }
        (ty, lists)
    }

    /// The same equation over unknown operands of different classes. Nothing, after an error.
    fn normalise(&self, depth: Depth) -> Option<Depth> {
        let (result, lift) = self.innermost(depth.result);
        let is_sound = |ty| matches!(self.head(ty), None | Some(Head::Number));
        let mut normal = Depth { rule: depth.rule, result, floor: depth.floor - lift, operands: Vec::new() };
        for (operand, offset) in depth.operands {
            let (operand, lists) = self.innermost(operand);
            let offset = offset + lists - lift;
            normal.floor = normal.floor.max(offset);
            let class = self.class_of(operand);
            match normal.operands.iter_mut().find(|(other, _)| self.class_of(*other) == class) {
                Some((_, known)) => *known = offset.max(*known),
                None if class.is_some() => normal.operands.push((operand, offset)),
                None if is_sound(operand) => {}
                None => return None,
            }
        }
        is_sound(result).then_some(normal)
    }

    fn advance(&mut self, depth: Depth) -> Solved {
        let result = self.innermost(depth.result).0;
        let lift = self.innermost(depth.result).1;
        let innermost =
            depth.operands.iter().map(|&(operand, offset)| (self.innermost(operand), offset - lift));
        let dynamic = innermost
            .filter(|((ty, _), _)| self.head(*ty) == Some(&Head::Any))
            .map(|((_, lists), offset)| lists + offset)
            .min();
        // Only a run can tell how deep an `any` is.
        match (dynamic, self.head(result)) {
            (Some(..=0), _) | (Some(_), Some(_)) | (_, Some(Head::Any)) => {
                return self.same_shape(result, Ty::ANY);
            }
            (Some(_), None) => return self.expand(result, &Head::Sequence).map(|()| self.add_depth(depth)),
            (None, _) => {}
        }
        let Some(depth) = self.normalise(depth) else { return self.same_shape(result, Ty::ERROR) };
        let is_number = self.shape(result).is_some();
        let level_with_result = depth.operands.iter().find(|&&(_, offset)| offset == 0);
        let (unknown, head) = match (&depth.operands[..], level_with_result) {
            _ if depth.floor > 0 && is_number => return Err(Mismatch::Depth { is_list: true }),
            _ if depth.floor > 0 => (result, Head::Sequence),
            ([], _) if depth.floor < 0 => return Err(Mismatch::Depth { is_list: false }),
            ([], _) => return self.same_shape(result, Ty::INT),
            ([_], Some(&(operand, _))) => return self.same_shape(result, operand),
            (&[(operand, _)], None) if depth.floor < 0 => (operand, Head::Sequence),
            (_, Some(&(operand, _))) if is_number => (operand, Head::Number),
            _ => {
                self.wait(depth);
                return Ok(());
            }
        };
        self.expand(unknown, &head)?;
        self.add_depth(depth);
        Ok(())
    }
}
