//! From written types to the solver's, and the rules of casts.

use super::Checker;
use super::report::Role;
use crate::diagnostic::Diagnostic;
use crate::names::tree::{Annotation, Constructor, Expr};
use crate::types::{Demand, Grade, GradeKind, Head, Level, Mismatch, Names, Shape, Solved, Solver, Ty};

#[derive(Clone, Copy)]
struct Setting<'s> {
    /// Records may have further fields, as in a parameter.
    is_open: bool,
    /// The data type whose field this is.
    owner: Option<&'s Shape>,
}

impl Checker<'_> {
    pub(super) fn annotation(&mut self, annotation: &Annotation, is_parameter: bool) -> Ty {
        self.convert(annotation, Setting { is_open: is_parameter, owner: None })
    }

    /// The types of a constructor's fields, in a value of the shape `owner`.
    pub(super) fn field_types(&mut self, constructor: Constructor, owner: &Shape) -> Vec<Ty> {
        let setting = Setting { is_open: false, owner: Some(owner) };
        self.program.variant(constructor).fields.iter().map(|field| self.convert(field, setting)).collect()
    }

    fn convert(&mut self, annotation: &Annotation, setting: Setting) -> Ty {
        let parts: Vec<_> = annotation.parts().iter().map(|part| self.convert(part, setting)).collect();
        let effect = |solver: &mut Solver| -> Grade {
            setting.owner.map_or_else(|| solver.grade(GradeKind::Effect), |owner| owner.grade)
        };
        match annotation {
            Annotation::Error => Ty::ERROR,
            Annotation::Number(level) => Ty::number(*level),
            Annotation::Bool => Ty::BOOL,
            Annotation::Char => Ty::CHAR,
            Annotation::Text => Ty::TEXT,
            Annotation::Any => Ty::ANY,
            Annotation::Site => Ty::SITE,
            Annotation::Suspended(kind, _) => {
                let effect = effect(&mut self.solver);
                self.solver.make(Head::Suspended(*kind), parts, effect)
            }
            Annotation::Variable(variable) => {
                self.entry(*variable).map(|entry| entry.ty).unwrap_or_else(|| {
                    let ty = self.solver.fresh();
                    self.bind(*variable, ty);
                    ty
                })
            }
            Annotation::Parameter(index) => setting.owner.map_or(Ty::ERROR, |owner| owner.parts[*index]),
            Annotation::List(_, length) => {
                let length = self.solver.declared_length(*length);
                self.solver.list(parts[0], length)
            }
            Annotation::Tuple(_) => self.solver.tuple(parts),
            Annotation::Record(names, _) => {
                let rest = if setting.is_open { self.solver.fresh() } else { Ty::NO_MORE_FIELDS };
                self.solver.record(names.clone(), parts, rest)
            }
            Annotation::Function(_) => {
                let effect = effect(&mut self.solver);
                self.solver.make(Head::Function(parts.len() - 1), parts, effect)
            }
            Annotation::Data(data, _) => {
                let effect = effect(&mut self.solver);
                self.solver.make(Head::Data(*data), parts, effect)
            }
        }
    }

    pub(super) fn cast(&mut self, expr: &Expr, value: &Expr, written: &Annotation) -> Ty {
        let target = self.annotation(written, false);
        let found = if self.solver.is_text(target) {
            self.infer_for_text(value, Some(target))
        } else {
            self.infer(value, Some(target))
        };
        match self.solver.solve(expr.span, |solver| castable(solver, found, target)) {
            Ok(()) => {}
            Err(Mismatch::Unmet(..) | Mismatch::Shape(_)) => {
                let names = &mut Names::default();
                let (from, to) = (self.solver.show(found, names), self.solver.show(target, names));
                let mut error = Diagnostic::error(expr.span, format!("cannot cast `{from}` to `{to}`"));
                match (self.solver.head(found), self.solver.head(target)) {
                    (Some(Head::Sequence), Some(Head::Number)) => {
                        error = error.help(format!("a list is cast element by element: `xs : [{to}]`"));
                    }
                    (Some(Head::Bool | Head::Char), Some(Head::Number)) => {
                        error = error.help(format!("go by way of `int`: `x : int : {to}`"));
                    }
                    (Some(Head::Number), Some(Head::Bool)) => error = error.help("compare instead: `x != 0`"),
                    _ => {}
                }
                self.diagnostics.push(error);
            }
            Err(mismatch) => self.report(expr.span, mismatch, found, Some(target), Role::Plain),
        }
        target
    }
}

fn castable(solver: &mut Solver, found: Ty, target: Ty) -> Solved {
    let Some(shape) = solver.shape(target).cloned() else { return solver.flow(found, target) };
    match shape.head {
        Head::Number if shape.grade == Grade::level(Level::Int) => solver.demand(found, Demand::CastsToInt),
        Head::Number => solver.demand(found, Demand::CastsToNumber),
        Head::Char => solver.demand(found, Demand::CastsToChar),
        Head::Sequence if solver.is_text(target) => Ok(()),
        Head::Sequence => {
            let source = solver.expect(found, Head::Sequence)?;
            solver.raise(source.grade, shape.grade)?;
            castable(solver, source.parts[1], shape.parts[1])
        }
        Head::Tuple(_) => {
            let source = solver.expect(found, shape.head)?;
            source
                .parts
                .iter()
                .zip(shape.parts.iter())
                .try_for_each(|(&from, &to)| castable(solver, from, to))
        }
        _ => solver.flow(found, target),
    }
}
