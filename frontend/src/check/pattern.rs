//! The types of patterns.

use super::Checker;
use super::expr::type_of_literal;
use super::report::Role;
use crate::names::tree::{Pattern, PatternKind};
use crate::types::{Grade, Head, LengthRule, Ty};

impl Checker<'_> {
    /// Binds a pattern whose value is still to come, and gives the type that it asks for.
    pub(super) fn declared_by(&mut self, pattern: &Pattern, is_parameter: bool) -> Ty {
        let ty = match &pattern.kind {
            PatternKind::Annotated(inner, annotation) => {
                let declared = self.annotation(annotation, is_parameter);
                self.pattern(inner, declared);
                declared
            }
            PatternKind::Tuple(items) => {
                let items = items.iter().map(|item| self.declared_by(item, is_parameter)).collect();
                self.solver.tuple(items)
            }
            _ => {
                let ty = self.solver.fresh();
                self.pattern(pattern, ty);
                ty
            }
        };
        self.record(pattern.id, ty)
    }

    /// Outside a match, `[a, b]` states the length of its list.
    pub(super) fn require_lengths(&mut self, pattern: &Pattern) {
        if let PatternKind::List { items, rest: None } = &pattern.kind
            && let Some(list) = self.hinted(Some(self.frames[self.frame].types[&pattern.id]), &Head::Sequence)
        {
            self.check_length(pattern.span, list.grade, LengthRule::Exactly(items.len() as u32));
        }
        pattern.parts().into_iter().for_each(|part| self.require_lengths(part));
    }

    /// Binds the names of a pattern that meets a value of type `ty`.
    pub(super) fn pattern(&mut self, pattern: &Pattern, ty: Ty) {
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Error(parts) => parts.iter().for_each(|part| self.pattern(part, Ty::ERROR)),
            PatternKind::Wildcard => {}
            PatternKind::Bind(binding) => self.bind(*binding, ty),
            PatternKind::Literal(literal) => {
                let own = type_of_literal(literal);
                if self.solver.head(own) == Some(&Head::Number) {
                    self.expect(span, ty, Head::Number, Role::Pattern);
                } else {
                    self.flow(span, ty, own, Role::Pattern);
                }
            }
            PatternKind::Constructor(constructor, fields) => {
                let shape = self.expect(span, ty, Head::Data(constructor.data), Role::Pattern);
                for (field, ty) in fields.iter().zip(self.field_types(*constructor, &shape)) {
                    self.pattern(field, ty);
                }
            }
            PatternKind::Tuple(items) => {
                let shape = self.expect(span, ty, Head::Tuple(items.len()), Role::Pattern);
                items.iter().zip(shape.parts.iter()).for_each(|(item, &ty)| self.pattern(item, ty));
            }
            PatternKind::Record(fields) => {
                for (name, field) in fields {
                    let ty = self.field(name, ty);
                    self.pattern(field, ty);
                }
            }
            PatternKind::List { items, rest } => {
                let shape = self.expect(span, ty, Head::Sequence, Role::Pattern);
                self.record(pattern.id, ty);
                items.iter().for_each(|item| self.pattern(item, shape.parts[1]));
                if let Some(rest) = rest {
                    let ty = self.solver.make(Head::Sequence, shape.parts, Grade::UNKNOWN_LENGTH);
                    self.pattern(rest, ty);
                }
            }
            PatternKind::Annotated(..) => {
                let declared = self.declared_by(pattern, true);
                self.flow(span, ty, declared, Role::Plain);
            }
        }
    }
}
