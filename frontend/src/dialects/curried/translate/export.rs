//! The functions that a library of a Funky module has for C.

use super::{Form, Translator};
use crate::dialects::curried::tree::{Action, Export, Kind, Meaning, Sort, Term, Use};
use crate::dialects::emit::At;
use crate::source::Span;
use crate::syntax::ast::{self, Name, Statement};

/// Vec3's type for it, and the support functions from that to a value and back.
fn crossing(sort: Sort) -> (&'static str, &'static str, Action) {
    match sort {
        Sort::Integer => ("int", "funky.fromInt", Action::Call("funky.intForC")),
        Sort::Float => ("float", "funky.fromFloat", Action::Call("funky.floatForC")),
        Sort::Bool => ("bool", "value.fromTruth", Action::Call("value.isTrue")),
        _ => ("string", "value.Text", Action::Show("funky.printed")),
    }
}

impl Translator<'_> {
    pub(super) fn export(&mut self, export: &Export) -> (Statement, ast::Export) {
        let own = self.program.binders[export.binder].name.clone();
        // An export is known by its span, which must differ from that of the definition itself.
        let at = At(Span { end: own.span.start, ..own.span });
        let mention = |binder| Term {
            kind: Kind::Name(Use { name: own.clone(), meaning: Meaning::Binder(binder) }),
            span: own.span,
        };
        let (mut parameters, mut statements, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
        for (&sort, number) in export.parameters.iter().zip(1..) {
            let ((ty, boxed, _), name, binder) =
                (crossing(sort), format!("argument{number}").into(), self.temporary(Form::Boxed));
            statements.push(at.bind(&self.places[binder].name, at.support(boxed, [at.variable(&name)])));
            parameters.push((name, ty));
            arguments.push(mention(binder));
        }
        let (ty, _, unboxed) = crossing(export.result);
        let value = self.term(&Term::apply(own.span, mention(export.binder), arguments), Form::Boxed);
        let function =
            at.lambda(parameters, ty, at.block(statements, self.act(At(own.span), unboxed, vec![value])));
        (
            at.bind(&export.name, function),
            ast::Export { name: Name { text: export.name.clone(), span: at.0 }, doc: None },
        )
    }
}
