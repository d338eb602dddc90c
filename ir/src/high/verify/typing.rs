//! The types that each operation takes and gives. Nothing converts by itself, not even `never`.

use super::{Verdict, Verifier, require};
use crate::high::{Binary, Call, Callee, Comparison, FuncId, Op, Operand, Type, TypeId, Unary, Variant};

const BOOL: TypeId = TypeId::BOOL;
const INT: TypeId = TypeId::INT;
const FLOAT: TypeId = TypeId::FLOAT;
const SITE: TypeId = TypeId::SITE;

impl Verifier<'_> {
    /// Checks an operation whose result has the type `ty`, but not its block.
    pub(super) fn operation(&self, op: &Op, ty: TypeId) -> Verdict {
        let types = &self.program.types;
        let type_of = |operand: &Operand| self.function.type_of(*operand);
        let mut operands = Vec::new();
        op.operands(|&operand| operands.push(operand));
        let signature = |parameters: &[TypeId], result: TypeId| {
            self.expect_all(&operands, parameters)?;
            self.same(ty, result)
        };
        if !matches!(op, Op::Emit { .. } | Op::For { .. } | Op::Loop { .. }) {
            let takes_sink = operands.iter().any(|operand| matches!(types[type_of(operand)], Type::Sink(_)));
            require(!takes_sink, "only an emit or a loop's state may take a sink")?;
        }
        match op {
            Op::Unary(op, _) => match op {
                Unary::Not => signature(&[BOOL], BOOL),
                Unary::IntToFloat => signature(&[INT], FLOAT),
                Unary::BoolToInt => signature(&[BOOL], INT),
                Unary::CharToInt => signature(&[TypeId::CHAR], INT),
                Unary::FloatNegate
                | Unary::FloatAbs
                | Unary::FloatSqrt
                | Unary::FloatFloor
                | Unary::FloatCeil
                | Unary::FloatTrunc => signature(&[FLOAT], FLOAT),
            },
            Op::Binary(op, left, _) => match op {
                Binary::Compare(Comparison::Below) => signature(&[INT; 2], BOOL),
                Binary::Compare(_) => {
                    let compared = type_of(left);
                    let is_scalar = [BOOL, TypeId::CHAR, INT, FLOAT].contains(&compared);
                    require(is_scalar, "only bools, chars, ints and floats compare")?;
                    signature(&[compared; 2], BOOL)
                }
                Binary::And | Binary::Or => signature(&[BOOL; 2], BOOL),
                Binary::WrappingAdd
                | Binary::WrappingSubtract
                | Binary::WrappingMultiply
                | Binary::NaturalDivide
                | Binary::NaturalRemainder => signature(&[INT; 2], INT),
                Binary::FloatAdd | Binary::FloatSubtract | Binary::FloatMultiply | Binary::FloatDivide => {
                    signature(&[FLOAT; 2], FLOAT)
                }
            },
            Op::Checked { .. } => signature(&[INT, INT, SITE], INT),
            Op::Exact(_) => require(ty == TypeId::BIG || ty == TypeId::RATIONAL, "expected an exact number"),
            Op::Primitive(primitive, _) => {
                let row = primitive.signature();
                let parameters: Vec<_> = row.parameters.iter().map(|&kind| TypeId::of_kind(kind)).collect();
                signature(&parameters, TypeId::of_kind(row.result))
            }
            Op::Check { values, .. } => {
                signature(&[vec![BOOL], vec![INT; values.len()], vec![SITE]].concat(), TypeId::UNIT)
            }
            Op::Fail { .. } => signature(&[TypeId::TEXT, SITE], TypeId::NEVER),
            Op::Absurd | Op::Placeholder | Op::Scope(_) => Ok(()),
            Op::Trace(end, operands) => {
                let closure = type_of(operands.first().ok_or("a trace needs a closure")?);
                require(
                    self.closure(closure)? == (&[FLOAT], FLOAT),
                    "a trace follows a function of a float",
                )?;
                let row = end.signature();
                let others = row.parameters.iter().skip(1).map(|&kind| TypeId::of_kind(kind));
                signature(&Vec::from_iter([closure].into_iter().chain(others)), TypeId::of_kind(row.result))
            }
            Op::Tuple(_) => signature(self.items(ty)?, ty),
            Op::Item(tuple, index) => self.same(ty, nth(self.items(type_of(tuple))?, *index)?),
            Op::Construct { variant, .. } => signature(self.fields(ty, *variant)?, ty),
            Op::VariantOf(value) => self.variants(type_of(value)).and_then(|_| self.same(ty, INT)),
            Op::Field { value, variant, index } => {
                self.same(ty, nth(self.fields(type_of(value), *variant)?, *index)?)
            }
            Op::Closure { function, captures } => {
                let (parameters, result) = self.closure(ty)?;
                let taken: Vec<_> = captures.iter().map(type_of).chain(parameters.iter().copied()).collect();
                let (expected, returned) = self.signature(*function)?;
                if taken != expected {
                    let (expected, taken) = (types.names(&expected), types.names(&taken));
                    return Err(format!("the function takes ({expected}), but would get ({taken})"));
                }
                self.same(result, returned)
            }
            Op::Call(call) => self.same(ty, self.call(call)?),
            Op::FunctionName(closure) => {
                self.closure(type_of(closure)).and_then(|_| self.same(ty, TypeId::TEXT))
            }
            Op::Global(global) => self.same(ty, self.program.globals[*global].ty),
            Op::SetGlobal(global, _) => {
                require(self.is_main && !self.in_loop, "only `main` sets a global, outside any loop")?;
                signature(&[self.program.globals[*global].ty], TypeId::UNIT)
            }
            Op::Delay(closure) => self.same(self.computed(type_of(closure))?, self.forced(ty)?),
            Op::Force { lazy, .. } => signature(&[type_of(lazy), SITE], self.forced(type_of(lazy))?),
            Op::Knot => self.forced(ty).map(drop),
            Op::Tie { knot, .. } => signature(&[type_of(knot), self.forced(type_of(knot))?], TypeId::UNIT),
            Op::Spawn(closure) | Op::Fork { closure, .. } => {
                self.same(self.computed(type_of(closure))?, self.awaited(ty)?)
            }
            Op::Await { promise, .. } => {
                signature(&[type_of(promise), SITE], self.awaited(type_of(promise))?)
            }
            Op::Text(_) => self.same(ty, TypeId::TEXT),
            Op::List(items) => signature(&vec![self.element(ty)?; items.len()], ty),
            Op::Range { .. } => self.same(self.element(ty)?, INT).and_then(|()| signature(&[INT; 3], ty)),
            Op::Reserve(_) => self.element(ty).and_then(|_| signature(&[INT], ty)),
            Op::Length(list) => self.element(type_of(list)).and_then(|_| self.same(ty, INT)),
            Op::Element { list, .. } => signature(&[type_of(list), INT], self.element(type_of(list))?),
            Op::Slice { .. } => self.element(ty).and_then(|_| signature(&[ty, INT, INT], ty)),
            Op::Set { .. } => signature(&[ty, INT, self.element(ty)?], ty),
            Op::Prepend { .. } => signature(&[self.element(ty)?, ty], ty),
            Op::Append { .. } => signature(&[ty, self.element(ty)?], ty),
            Op::Concat(..) => self.element(ty).and_then(|_| signature(&[ty, ty], ty)),
            Op::Loop { parameters, .. } => {
                let parameters: Vec<_> =
                    parameters.iter().map(|&name| type_of(&Operand::Var(name))).collect();
                signature(&parameters, ty)
            }
            Op::For { index, state, .. } => {
                self.expect_all(&[Operand::Var(*index), Operand::Var(*state)], &[INT, ty])?;
                signature(&[INT, ty], ty)
            }
            Op::Tabulate { index, .. } => {
                self.element(ty)?;
                self.expect(Operand::Var(*index), INT).and_then(|()| signature(&[INT], ty))
            }
            Op::Build { sink, .. } => {
                self.same(self.element(ty)?, self.emitted(type_of(&Operand::Var(*sink)))?)
            }
            Op::Emit { .. } => signature(&[ty, self.emitted(ty)?], ty),
        }
    }

    /// Checks the arguments and gives the result's type.
    pub(super) fn call(&self, call: &Call) -> Verdict<TypeId> {
        let (parameters, result) = match call.callee {
            Callee::Function(function) => self.signature(function)?,
            Callee::Closure(closure) => {
                let (parameters, result) = self.closure(self.function.type_of(closure))?;
                (parameters.to_vec(), result)
            }
        };
        self.expect_all(&call.arguments, &parameters)?;
        Ok(result)
    }

    pub(super) fn same(&self, found: TypeId, expected: TypeId) -> Verdict {
        if found == expected { Ok(()) } else { Err(self.mismatch(&self.program.types.name(expected), found)) }
    }

    pub(super) fn expect(&self, operand: Operand, expected: TypeId) -> Verdict {
        self.same(self.function.type_of(operand), expected)
            .map_err(|problem| format!("{problem} in {}", self.printer().operand(operand)))
    }

    pub(super) fn expect_all(&self, operands: &[Operand], expected: &[TypeId]) -> Verdict {
        if operands.len() != expected.len() {
            return Err(format!("expected {} operands, found {}", expected.len(), operands.len()));
        }
        operands.iter().zip(expected).try_for_each(|(&operand, &ty)| self.expect(operand, ty))
    }

    fn mismatch(&self, expected: &str, found: TypeId) -> String {
        format!("expected {expected}, found {}", self.program.types.name(found))
    }

    fn signature(&self, id: FuncId) -> Verdict<(Vec<TypeId>, TypeId)> {
        require(id != self.program.main, "`main` is never called")?;
        let function = &self.program.functions[id];
        let parameters = function.parameters.iter().map(|&parameter| function.variables[parameter].ty);
        Ok((parameters.collect(), function.result))
    }

    fn closure(&self, ty: TypeId) -> Verdict<(&[TypeId], TypeId)> {
        match &self.program.types[ty] {
            Type::Closure { parameters, result } => Ok((parameters, *result)),
            _ => Err(self.mismatch("a closure", ty)),
        }
    }

    fn computed(&self, closure: TypeId) -> Verdict<TypeId> {
        match self.closure(closure)? {
            ([], result) => Ok(result),
            _ => Err(self.mismatch("a closure without parameters", closure)),
        }
    }

    fn forced(&self, ty: TypeId) -> Verdict<TypeId> {
        match self.program.types[ty] {
            Type::Lazy(result) => Ok(result),
            _ => Err(self.mismatch("a lazy value", ty)),
        }
    }

    fn awaited(&self, ty: TypeId) -> Verdict<TypeId> {
        match self.program.types[ty] {
            Type::Promise(result) => Ok(result),
            _ => Err(self.mismatch("a promise", ty)),
        }
    }

    fn items(&self, ty: TypeId) -> Verdict<&[TypeId]> {
        match &self.program.types[ty] {
            Type::Tuple(items) => Ok(items),
            _ => Err(self.mismatch("a tuple", ty)),
        }
    }

    fn variants(&self, ty: TypeId) -> Verdict<&[Variant]> {
        match self.program.types[ty] {
            Type::Data(data) => Ok(&self.program.types.data[data].variants),
            _ => Err(self.mismatch("a data type", ty)),
        }
    }

    fn fields(&self, ty: TypeId, variant: u32) -> Verdict<&[TypeId]> {
        Ok(&self.variants(ty)?.get(variant as usize).ok_or("there is no such variant")?.fields)
    }

    fn element(&self, ty: TypeId) -> Verdict<TypeId> {
        match self.program.types[ty] {
            Type::List(element) => Ok(element),
            _ => Err(self.mismatch("a list", ty)),
        }
    }

    fn emitted(&self, ty: TypeId) -> Verdict<TypeId> {
        match self.program.types[ty] {
            Type::Sink(element) => Ok(element),
            _ => Err(self.mismatch("a sink", ty)),
        }
    }
}

fn nth(types: &[TypeId], index: u32) -> Verdict<TypeId> {
    types.get(index as usize).copied().ok_or_else(|| "the index is out of range".into())
}
