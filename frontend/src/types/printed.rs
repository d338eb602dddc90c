//! The type at which a generic function is printed.

use rustc_hash::FxHashMap;

use super::{Grade, Head, Level, Solver, Start, Ty};

impl Solver<'_> {
    /// Gives `float` to each function of one number in a value that was made since `start`, where
    /// that breaks no limit and changes no type outside the value.
    pub fn prefer_float_parameters(&mut self, ty: Ty, start: Start) {
        if self.is_too_large(ty) {
            return;
        }
        let mut levels = Vec::new();
        self.contains(ty, &mut |part| {
            if let Some(function) = self.shape(part).filter(|shape| shape.head == Head::Function(1)) {
                levels.extend(match self.shape(function.parts[0]) {
                    Some(parameter) => (parameter.head == Head::Number).then_some(parameter.grade),
                    None => self.unknown(function.parts[0]).tensor.map(|tensor| tensor.level),
                });
            }
            false
        });
        for level in levels {
            if self.is_free_to_be_float(level, start) {
                self.raise(Grade::level(Level::Float), level).expect("no limit is in the way");
            }
        }
    }

    fn is_free_to_be_float(&self, level: Grade, start: Start) -> bool {
        let mut raised = FxHashMap::default();
        let mut pending = vec![(level, Level::Float)];
        while let Some((grade, value)) = pending.pop() {
            let node = &self.grades[grade];
            if value as u32 <= *raised.get(&grade).unwrap_or(&node.value) {
                continue;
            }
            if node.is_fixed || node.birth < start.birth || node.limit < value as u32 {
                return false;
            }
            raised.insert(grade, value as u32);
            pending.extend(node.above.iter().map(|&(next, map)| (next, map.apply(value))));
        }
        true
    }
}
