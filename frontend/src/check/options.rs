//! `primitive.withDefaults(record, required, defaults)`: records with optional fields, for the library.
//!
//! It gives a record with the fields of `required`, whose values are only witnesses of their types,
//! and those of `defaults`. `eachWithDefaults` takes one record or a list, and gives a list.
//!
//! No scheme can say that a field is optional. So a generic definition takes anything here, and the
//! record is checked as each instance is lowered, when its type is known.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::names::tree::{Expr, Symbol};
use crate::source::Span;
use crate::types::{Concrete, Grade, Head, Names, Ty};
use crate::wording::{closest, is_spelling_of};

impl Checker<'_> {
    pub(super) fn with_defaults(&mut self, arguments: &[Expr], each: bool) -> Ty {
        let types = self.infer_all(arguments);
        let (names, fields): (Vec<_>, Vec<_>) = self.all_fields(types[1], types[2]).into_iter().unzip();
        let record = self.solver.record(names.into(), fields, Ty::NO_MORE_FIELDS);
        if each { self.solver.list(record, Grade::UNKNOWN_LENGTH) } else { record }
    }

    /// Says whether one record fits, and reports if it does not.
    pub fn check_options(
        &mut self,
        span: Span,
        given: &Concrete,
        [required, optional]: [&Concrete; 2],
    ) -> bool {
        let [given, required, optional] = [given, required, optional].map(|ty| self.solver.fixed(ty));
        let (wanted, required) = (self.all_fields(required, optional), self.solver.fields(required).0);
        let fault = match self.solver.head(given) {
            None => None,
            Some(Head::Record(_)) => self.faulty_field(span, given, &wanted, &required),
            Some(_) => {
                let found = self.solver.show(given, &mut Names::default());
                let error = Diagnostic::error(span, format!("expected a record, found `{found}`"));
                Some(error.help(format!("its type must be known to have the fields {}", listed(&required))))
            }
        };
        let fits = fault.is_none();
        self.diagnostics.extend(fault);
        fits
    }

    fn all_fields(&self, required: Ty, optional: Ty) -> Vec<(Symbol, Ty)> {
        let mut fields = [required, optional].map(|record| self.solver.fields(record).0).concat();
        fields.sort();
        fields
    }

    fn faulty_field(
        &mut self,
        span: Span,
        record: Ty,
        wanted: &[(Symbol, Ty)],
        required: &[(Symbol, Ty)],
    ) -> Option<Diagnostic> {
        let error = |message: String| Diagnostic::error(span, message);
        let given = self.solver.fields(record).0;
        let is_absent = |name: &&str| !given.iter().any(|(own, _)| is_spelling_of(own, name));
        let missing: Vec<&str> = required.iter().map(|(name, _)| &**name).filter(is_absent).collect();
        for (name, found) in &given {
            let Some((meant, expected)) = wanted.iter().find(|(meant, _)| is_spelling_of(name, meant)) else {
                let similar = closest(name, wanted.iter().map(|(name, _)| &**name).filter(is_absent));
                let help = match similar.or(missing.first().copied().filter(|_| missing.len() == 1)) {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => format!("its fields can be {}", listed(wanted)),
                };
                return Some(error(format!("the field `{name}` is unknown here")).help(help));
            };
            if name != meant && given.iter().any(|(own, _)| own == meant) {
                return Some(
                    error(format!("`{name}` and `{meant}` are the same field")).help("give only one"),
                );
            }
            if self.solver.solve(span, |solver| solver.flow(*found, *expected)).is_err() {
                let [expected, found] =
                    [*expected, *found].map(|ty| self.solver.show(ty, &mut Names::default()));
                return Some(error(format!("the field `{name}` must be `{expected}`, but is `{found}`")));
            }
        }
        let lacking = error(format!("the record lacks the field `{}`", missing.first()?));
        Some(lacking.help(format!("it needs {}", listed(required))))
    }
}

fn listed(fields: &[(Symbol, Ty)]) -> String {
    fields.iter().map(|(name, _)| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}
