//! The types of built-in operators and primitives.

use vec3_runtime::{Effect, Kind};

use super::Checker;
use super::report::Role;
use crate::names::tree::{Arithmetic, Expr, Intrinsic, Suspension};
use crate::types::{
    Certainty, Demand, Grade, GradeKind, Head, LengthRule, Level, LevelMap, Pairing, Shape, Solver, Ty,
};

fn type_of_kind(solver: &mut Solver, kind: Kind) -> Option<Ty> {
    Some(match kind {
        Kind::Unit => Ty::UNIT,
        Kind::Bool => Ty::BOOL,
        Kind::Char => Ty::CHAR,
        Kind::Int => Ty::INT,
        Kind::Big => Ty::number(Level::Big),
        Kind::Rational => Ty::number(Level::Rational),
        Kind::Float => Ty::number(Level::Float),
        Kind::Complex => Ty::number(Level::Complex),
        Kind::Text => Ty::TEXT,
        Kind::Floats => solver.list(Ty::number(Level::Float), Grade::UNKNOWN_LENGTH),
        Kind::Ints => solver.list(Ty::INT, Grade::UNKNOWN_LENGTH),
        Kind::Action => solver.function(Vec::new(), Ty::UNIT, Grade::IMPURE),
        Kind::Never | Kind::Writer | Kind::Site => return None,
    })
}

impl Checker<'_> {
    pub(super) fn intrinsic(
        &mut self,
        expr: &Expr,
        intrinsic: Intrinsic,
        arguments: &[Expr],
        hint: Option<Ty>,
    ) -> Ty {
        use Intrinsic::*;
        let name = intrinsic.spelling();
        match intrinsic {
            Arithmetic(_) | ExactDivide | Negate | Plus => self.arithmetic(expr, intrinsic, arguments),
            Equal | NotEqual | Order(_) => self.comparison(expr, intrinsic, arguments),
            Prepend | Concat | Set => self.extended_list(expr, intrinsic, arguments, hint),
            InclusiveRange => self.inclusive_range(arguments),
            Not => {
                self.check(&arguments[0], Ty::BOOL, Role::Condition);
                Ty::BOOL
            }
            Range => {
                self.fixed_arguments(arguments, [Ty::INT; 3]);
                self.solver.list(Ty::INT, Grade::UNKNOWN_LENGTH)
            }
            Length => {
                self.sequence(&arguments[0], None, Role::Operand(name));
                Ty::INT
            }
            Complex => {
                self.fixed_arguments(arguments, [Ty::number(Level::Float); 2]);
                Ty::number(Level::Complex)
            }
            Indices | ColumnIndices => {
                let mut source = self.sequence(&arguments[0], None, Role::Operand(name));
                if intrinsic == ColumnIndices {
                    source = self.expect(expr.span, source.parts[1], Head::Sequence, Role::Operand(name));
                }
                let length = self.same_length_as(source.grade);
                self.solver.list(Ty::INT, length)
            }
            SameLength | Fits(_) => {
                let [left, right] =
                    [0, 1].map(|side| self.sequence(&arguments[side], None, Role::Operand(name)).grade);
                let pairing = if let Fits(pairing) = intrinsic { pairing } else { Pairing::Elements };
                self.check_length(expr.span, left, LengthRule::Same(right, pairing));
                Ty::UNIT
            }
            Print => {
                self.infer_shown(arguments);
                self.add_effect(expr.span, Grade::IMPURE);
                Ty::UNIT
            }
            Error => {
                self.fixed_arguments(arguments, [Ty::TEXT]);
                self.solver.fresh()
            }
            Quoted => {
                self.infer_shown(arguments);
                Ty::TEXT
            }
            TypeOf => {
                self.infer_all(arguments);
                Ty::TEXT
            }
            Is(_) => {
                self.witness(&arguments[0]);
                Ty::BOOL
            }
            Like | RealLike => self.like(intrinsic, arguments),
            Each => self.each(expr, &arguments[0], &arguments[1]),
            WithDepth(depth) => self.with_depth(&arguments[0], depth),
            Assume => {
                self.infer(&arguments[0], None);
                self.witness(&arguments[1])
            }
            AssumeProduct => {
                self.infer(&arguments[0], None);
                self.product(expr, &arguments[1..])
            }
            SequenceLike => {
                let list = self.sequence(&arguments[0], None, Role::Operand(name));
                let witness = self.witness(&arguments[1]);
                let kind = self.expect(expr.span, witness, Head::Sequence, Role::Operand(name)).parts[0];
                self.solver.make(Head::Sequence, [kind, list.parts[1]], list.grade)
            }
            Part(_) | Float(_) => {
                let level = if let Part(_) = intrinsic { Level::Complex } else { Level::Float };
                self.fixed_arguments(arguments, [Ty::number(level)]);
                Ty::number(Level::Float)
            }
            Suspend(kind) => {
                let thunk = self.infer(&arguments[0], None);
                let Shape { parts, grade, .. } =
                    self.expect(expr.span, thunk, Head::Function(0), Role::Plain);
                // Even a lazy value counts: a pure definition may be computed twice, its effect must not.
                self.add_effect(expr.span, grade);
                self.solver.make(Head::Suspended(kind), parts, grade)
            }
            Resume(kind) => {
                let ty = self.infer(&arguments[0], None);
                let shape = self.expect(arguments[0].span, ty, Head::Suspended(kind), Role::Plain);
                if kind == Suspension::Lazy {
                    self.add_effect(expr.span, shape.grade);
                }
                shape.parts[0]
            }
            WithDefaults { each } => self.with_defaults(arguments, each),
            RequirePure => {
                let ty = self.infer(&arguments[0], None);
                self.attempt(expr.span, ty, Role::Plain, |solver| {
                    let effect = solver.expect(ty, Head::Function(1))?.grade;
                    solver.require_pure(effect)
                });
                Ty::UNIT
            }
            Open | Seal => {
                let data =
                    self.program.dynamic.as_ref().expect("only its own module opens an `any`").representation;
                let effect = self.solver.grade(GradeKind::Effect);
                let opened = self.solver.make(Head::Data(data), [], effect);
                self.fixed_arguments(arguments, [if intrinsic == Open { Ty::ANY } else { opened }]);
                if intrinsic == Open { opened } else { Ty::ANY }
            }
            Here => Ty::SITE,
            Trace(primitive) => {
                let (signature, float) = (primitive.signature(), Ty::number(Level::Float));
                let effect = self.solver.grade(GradeKind::Effect);
                let function = self.solver.function(vec![float], float, effect);
                let others = Vec::from_iter(
                    signature.parameters[1..].iter().filter_map(|&kind| type_of_kind(&mut self.solver, kind)),
                );
                self.fixed_arguments(arguments, [function].into_iter().chain(others));
                type_of_kind(&mut self.solver, signature.result).expect("a trace has a result")
            }
            Runtime(primitive) => {
                let signature = primitive.signature();
                let kinds = signature.parameters.iter();
                let parameters: Vec<_> =
                    kinds.filter_map(|&kind| type_of_kind(&mut self.solver, kind)).collect();
                self.fixed_arguments(arguments, parameters);
                if signature.effect == Effect::Impure {
                    self.add_effect(expr.span, Grade::IMPURE);
                }
                type_of_kind(&mut self.solver, signature.result).unwrap_or_else(|| self.solver.fresh())
            }
        }
    }

    /// Checks values that become text. A generic function does so at `float`, where it has a formula.
    pub(super) fn infer_shown(&mut self, values: &[Expr]) {
        for value in values {
            self.infer_for_text(value, None);
        }
    }

    pub(super) fn infer_for_text(&mut self, value: &Expr, hint: Option<Ty>) -> Ty {
        let start = self.solver.start_definition();
        let ty = self.infer(value, hint);
        self.solver.prefer_float_parameters(ty, start);
        ty
    }

    fn fixed_arguments(&mut self, arguments: &[Expr], parameters: impl IntoIterator<Item = Ty>) {
        for (argument, parameter) in arguments.iter().zip(parameters) {
            self.check(argument, parameter, Role::Plain);
        }
    }

    fn witness(&mut self, witness: &Expr) -> Ty {
        self.with_certainty(Certainty::Guarded, |this| this.infer(witness, None))
    }

    fn like(&mut self, intrinsic: Intrinsic, arguments: &[Expr]) -> Ty {
        let (value, witness) = (self.infer(&arguments[0], None), self.witness(&arguments[1]));
        let ty = self.attempt(arguments[0].span, value, Role::Plain, |solver| {
            solver.expect(value, Head::Number)?;
            let source = solver.tensor(witness)?.level;
            if intrinsic == Intrinsic::Like {
                return Ok(witness);
            }
            let level = solver.grade(GradeKind::Level);
            solver.raise_through(source, level, LevelMap::REAL)?;
            Ok(solver.make(Head::Number, [], level))
        });
        ty.unwrap_or(Ty::ERROR)
    }

    fn each(&mut self, expr: &Expr, numbers: &Expr, function: &Expr) -> Ty {
        let (ty, lambda) = (self.infer(numbers, None), function.written_lambda());
        let Some(given) = self.attempt(numbers.span, ty, Role::Plain, |solver| solver.tensor(ty)) else {
            return Ty::ERROR;
        };
        let number = self.solver.make(Head::Number, [], given.level);
        self.pattern(&lambda.parameters[0], number);
        let image = self.infer(&lambda.body, None);
        let result = self.attempt(expr.span, image, Role::Plain, |solver| {
            let (level, result) = (solver.expect(image, Head::Number)?.grade, solver.fresh());
            let own = solver.tensor(result)?;
            solver.raise(level, own.level)?;
            solver.raise_lengths(given, own)?;
            solver.deepest(result, &[ty]);
            Ok(result)
        });
        result.unwrap_or(Ty::ERROR)
    }

    fn arithmetic(&mut self, expr: &Expr, intrinsic: Intrinsic, operands: &[Expr]) -> Ty {
        let role = Role::Operand(intrinsic.spelling());
        let types = self.infer_all(operands);
        if types.iter().any(|&ty| self.solver.is_any(ty)) {
            for (operand, &ty) in operands.iter().zip(&types) {
                self.attempt(operand.span, ty, role, |solver| solver.flow(ty, Ty::ANY));
            }
            return Ty::ANY;
        }
        let mut tensors = Vec::new();
        for (operand, &ty) in operands.iter().zip(&types) {
            match self.attempt(operand.span, ty, role, |solver| solver.tensor(ty)) {
                Some(tensor) if self.solver.head(ty) != Some(&Head::Error) => tensors.push(tensor),
                _ => return Ty::ERROR,
            }
        }
        let are_numbers = types.iter().all(|&ty| self.solver.head(ty) == Some(&Head::Number));
        let result = self.attempt(expr.span, types[0], role, |solver| {
            let level = solver.grade(GradeKind::Level);
            let result = if are_numbers { solver.make(Head::Number, [], level) } else { solver.fresh() };
            let own = solver.tensor(result)?;
            for (index, &tensor) in tensors.iter().enumerate() {
                let is_exponent = index == 1 && intrinsic == Intrinsic::Arithmetic(Arithmetic::Power);
                solver.raise_through(
                    tensor.level,
                    own.level,
                    if is_exponent { LevelMap::EXPONENT } else { LevelMap::SAME },
                )?;
                solver.raise_lengths(tensor, own)?;
            }
            match intrinsic {
                Intrinsic::ExactDivide => solver.raise(Grade::level(Level::Rational), own.level)?,
                Intrinsic::Arithmetic(Arithmetic::Remainder) => solver.at_most(own.level, Level::Float)?,
                _ => {}
            }
            if !are_numbers {
                solver.deepest(result, &types);
            }
            if let [left, right] = tensors[..] {
                for (left, right) in left.lengths.into_iter().zip(right.lengths) {
                    solver.check_length(left, LengthRule::Same(right, Pairing::Elements));
                }
            }
            Ok(result)
        });
        result.unwrap_or(Ty::ERROR)
    }

    fn comparison(&mut self, expr: &Expr, intrinsic: Intrinsic, sides: &[Expr]) -> Ty {
        let types = sides.iter().map(|side| (side.span, self.infer(side, None))).collect();
        let joined = self.join(types, None, Role::Compared);
        self.frames[self.frame].compared.insert(expr.id, joined);
        self.attempt(expr.span, joined, Role::Operand(intrinsic.spelling()), |solver| match intrinsic {
            Intrinsic::Order(_) => {
                solver.demand(joined, Demand::Ordered).and_then(|()| solver.demand_real(joined))
            }
            _ => solver.demand(joined, Demand::Comparable),
        });
        Ty::BOOL
    }

    /// `::`, `++` and `set`: the result's elements are wide enough for the old and the new.
    fn extended_list(
        &mut self,
        expr: &Expr,
        intrinsic: Intrinsic,
        arguments: &[Expr],
        hint: Option<Ty>,
    ) -> Ty {
        let name = intrinsic.spelling();
        let (old, added) = match intrinsic {
            Intrinsic::Prepend => (&arguments[1], &arguments[0]),
            _ => (&arguments[0], &arguments[arguments.len() - 1]),
        };
        let is_concat = intrinsic == Intrinsic::Concat;
        let (old_type, added_type) = (self.infer(old, hint), self.infer(added, hint.filter(|_| is_concat)));
        if intrinsic != Intrinsic::Set
            && (self.solver.is_any(old_type) || is_concat && self.solver.is_any(added_type))
        {
            self.flow_all(vec![
                (old.span, old_type, Ty::ANY, Role::Plain),
                (added.span, added_type, Ty::ANY, Role::Plain),
            ]);
            return Ty::ANY;
        }
        let list = self.expect(old.span, old_type, Head::Sequence, Role::Operand(name));
        let mut length = Grade::UNKNOWN_LENGTH;
        if intrinsic == Intrinsic::Set {
            length = self.same_length_as(list.grade);
            self.check(&arguments[1], Ty::INT, Role::Index);
            if let Some(index) = arguments[1].constant_int().and_then(|index| u32::try_from(index).ok()) {
                self.check_length(expr.span, list.grade, LengthRule::Index(index));
            }
        }
        let (kind, element) = (self.solver.fresh(), self.solver.fresh());
        let result = self.solver.make(Head::Sequence, [kind, element], length);
        self.flow(old.span, list.parts[0], kind, Role::Plain);
        self.flow_all(vec![
            (old.span, list.parts[1], element, Role::Plain),
            (added.span, added_type, if is_concat { result } else { element }, Role::Added(name, old.span)),
        ]);
        // A string holds chars, whatever is added to it.
        if self.solver.is_text(result) { Ty::TEXT } else { result }
    }

    fn inclusive_range(&mut self, ends: &[Expr]) -> Ty {
        let level = self.solver.grade(GradeKind::Level);
        for end in ends {
            let ty = self.infer(end, None);
            self.attempt(end.span, ty, Role::RangeEnd, |solver| {
                let own = solver.expect(ty, Head::Number)?.grade;
                solver.at_most(own, Level::Big)?;
                solver.raise(own, level)
            });
        }
        let count = ends[0].constant_int().zip(ends[1].constant_int());
        let count = count.and_then(|(first, last)| {
            usize::try_from((i128::from(last) - i128::from(first) + 1).max(0)).ok()
        });
        let length = count.map_or(Grade::UNKNOWN_LENGTH, |count| self.solver.counted_length(count));
        let element = self.solver.make(Head::Number, [], level);
        self.solver.list(element, length)
    }
}
