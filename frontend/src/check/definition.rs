//! Statements and definitions: what is generic, and its instances.

use std::rc::Rc;
use std::{mem, slice};

use rustc_hash::FxHashSet;

use super::report::Role;
use super::{Checker, Entry, Frame, FrameId};
use crate::diagnostic::Diagnostic;
use crate::names::tree::{BindingId, Definition, ExprKind, Member, Pattern, PatternKind, Statement};
use crate::types::{Certainty, Concrete, GradeKind, Head, Names, Start, Ty};

fn gather_bindings(pattern: &Pattern, bindings: &mut Vec<BindingId>) {
    if let PatternKind::Bind(binding) = pattern.kind {
        bindings.push(binding);
    }
    pattern.parts().into_iter().for_each(|part| gather_bindings(part, bindings));
}

impl Checker<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Announce(_) => {}
                Statement::Show { value, .. } => {
                    self.infer_for_text(value, None);
                }
                Statement::Expr(expr) => {
                    self.infer(expr, None);
                }
                Statement::Destructure { pattern, value } => {
                    let ty = match &pattern.kind {
                        PatternKind::Annotated(..) => {
                            let declared = self.declared_by(pattern, false);
                            self.check(value, declared, Role::Plain);
                            declared
                        }
                        _ => {
                            let ty = self.infer(value, None);
                            self.pattern(pattern, ty);
                            ty
                        }
                    };
                    self.limit_size(value.span, ty);
                    self.require_irrefutable(pattern);
                }
                Statement::Define(definition) => self.definition(definition),
            }
        }
    }

    /// A value that is not generic takes its one type from its uses. Where those are all in a session's
    /// later entries, the least solution would leave its functions taking only ints.
    pub(super) fn entry_statements(&mut self, statements: &[Statement]) {
        let mentioned: FxHashSet<_> = self.program.mentions.iter().collect();
        for statement in statements {
            let start = self.solver.start_definition();
            self.statements(slice::from_ref(statement));
            let mut bindings = Vec::new();
            match statement {
                Statement::Define(definition) => {
                    bindings.extend(definition.members.iter().map(|each| each.binding))
                }
                Statement::Destructure { pattern, .. } => gather_bindings(pattern, &mut bindings),
                _ => {}
            }
            if bindings.iter().all(|each| !mentioned.contains(each) && !self.is_generic(*each)) {
                for binding in bindings {
                    self.solver.widen_parameters(self.frames[self.frame].bindings[&binding].ty, start);
                }
            }
        }
    }

    pub(super) fn definition(&mut self, definition: &Definition) {
        let start = self.solver.start_definition();
        let own_effect = self.solver.grade(GradeKind::Effect);
        let outer_effect = mem::replace(&mut self.effect, own_effect);
        let types = self.members(definition);
        self.effect = outer_effect;
        if self.is_first_check() {
            self.check_type_variables(definition);
        }
        for (member, ty) in definition.members.iter().zip(types) {
            let ty = self.limit_size(member.value.span, ty);
            let is_pure = || self.solver.is_surely_pure(own_effect, start);
            if self.is_first_check()
                && !definition.is_knot()
                && self.can_be_generic(member, ty, start, is_pure)
            {
                self.generic.insert(member.binding);
            }
            let scheme = self.is_generic(member.binding).then(|| Rc::new(self.solver.generalise(ty, start)));
            self.frames[self.frame].bindings.insert(member.binding, Entry { ty, scheme });
        }
        self.add_effect(definition.members[0].value.span, own_effect);
    }

    /// A generic value is computed once for each type that it is used at, which nobody can tell
    /// if it is pure. The library's values are all generic, so that unused ones cost nothing.
    fn can_be_generic(&self, member: &Member, ty: Ty, start: Start, is_pure: impl Fn() -> bool) -> bool {
        if matches!(member.value.kind, ExprKind::Lambda(_)) || self.program.is_dormant(member.binding) {
            return true;
        }
        let is_open = self.solver.has_own_unknown(ty, start);
        if self.solver.holds_function(ty) {
            return (is_open || self.solver.has_own_level(ty, start)) && is_pure();
        }
        is_open && member.value.is_value()
    }

    /// Checks the right sides, and gives each member's type.
    fn members(&mut self, definition: &Definition) -> Vec<Ty> {
        for &variable in &definition.type_variables {
            let ty = self.solver.fresh();
            self.bind(variable, ty);
        }
        // Each use judges a function's length checks, as sure to run if the use is.
        let certainty = match self.solver.certainty {
            Certainty::Guarded => Certainty::Guarded,
            _ if definition.members.len() > 1 => Certainty::Sometimes,
            _ => Certainty::Always,
        };
        let mut types = Vec::new();
        let (mut bodies, mut values) = (Vec::new(), Vec::new());
        for member in &definition.members {
            let declared = member.annotation.as_ref().map(|annotation| self.annotation(annotation, false));
            let ty = match (&member.value.kind, declared) {
                (ExprKind::Lambda(lambda), _) => {
                    let signature = self.signature(&member.value, lambda, declared);
                    bodies.push((member, lambda, signature, declared));
                    declared.unwrap_or(signature)
                }
                _ if definition.is_recursive => {
                    let ty = declared.unwrap_or_else(|| self.solver.fresh());
                    values.push((member, ty));
                    ty
                }
                (_, Some(declared)) => {
                    self.check(&member.value, declared, Role::Plain);
                    declared
                }
                (_, None) => self.infer(&member.value, None),
            };
            if definition.is_recursive {
                self.bind(member.binding, ty);
            }
            types.push(ty);
        }
        for (member, ty) in values {
            self.check(&member.value, ty, Role::Plain);
        }
        for (member, lambda, signature, declared) in bodies {
            self.with_certainty(certainty, |this| this.body(lambda, signature));
            if let Some(declared) = declared {
                self.flow(member.value.span, signature, declared, Role::Plain);
            }
        }
        types
    }

    /// A type variable promises that any type will do.
    fn check_type_variables(&mut self, definition: &Definition) {
        let mut seen = Vec::new();
        for &variable in &definition.type_variables {
            let name = &self.program.bindings[variable].name;
            let ty = self.frames[self.frame].bindings[&variable].ty;
            let class = self.solver.class_of(ty);
            let needed = match seen.iter().find(|(other, _)| class.is_some() && *other == class) {
                Some((_, other)) => format!("the same as `{other}`"),
                None if class.is_some() || self.solver.head(ty) == Some(&Head::Error) => {
                    seen.push((class, name.text.clone()));
                    continue;
                }
                None => format!("`{}`", self.solver.show(ty, &mut Names::default())),
            };
            let promise = if &*name.text == "never" { "has no values" } else { "stands for any type" };
            let message = format!("`{}` {promise}, but here it has to be {needed}", name.text);
            self.diagnostics
                .push(Diagnostic::error(name.span, message).help("write that type, or no annotation"));
        }
    }

    /// Checks a definition of `home` again, with one member at a concrete type.
    pub fn instance(
        &mut self,
        home: FrameId,
        definition: &Definition,
        binding: BindingId,
        ty: &Concrete,
    ) -> FrameId {
        self.frame = self.frames.push(Frame { parent: Some(home), ..Frame::default() });
        self.solver.start_definition();
        self.effect = self.solver.grade(GradeKind::Effect);
        self.solver.certainty = Certainty::Guarded;
        let wanted = self.solver.fixed(ty);
        let types = self.members(definition);
        for (member, own) in
            definition.members.iter().zip(types).filter(|(member, _)| member.binding == binding)
        {
            self.flow(member.value.span, own, wanted, Role::Plain);
            // A call in tail position must need no widening of its result.
            if definition.is_recursive {
                self.flow(member.value.span, wanted, own, Role::Plain);
            }
        }
        self.frame
    }
}
