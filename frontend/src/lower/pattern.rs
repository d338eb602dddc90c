//! Matching: the arms are tried in order, each as a chain of tests.

use vec3_ir::high::{Binary, Block, Body, Comparison, Exit, Failure, Op, Operand, Outer, TypeId};

use super::control::Target;
use super::dynamic::any_list;
use super::{Lowerer, Value};
use crate::names::tree::{Arm, Pattern, PatternKind};
use crate::types::Concrete;

enum Tests<'t> {
    /// Those that enclose the code being built.
    Open(&'t mut Vec<(Operand, Outer)>),
    /// The pattern is known to match.
    Passed,
    /// Only the length of a list can fail, and that is an error.
    Lengths,
}

impl<'a> Lowerer<'a> {
    /// Binds the names of a pattern that cannot fail.
    pub(super) fn destructure(&mut self, pattern: &'a Pattern, value: Value) {
        self.pattern(pattern, value, &mut Tests::Lengths);
    }

    pub(super) fn arms(&mut self, arms: &'a [Arm], scrutinee: &Value, target: Target) -> Exit {
        let Some((arm, later)) = arms.split_first() else { return Exit::Unreachable };
        let mut tests = Vec::new();
        // The match is exhaustive, so what reaches the last arm matches it.
        let mut own = if later.is_empty() { Tests::Passed } else { Tests::Open(&mut tests) };
        self.pattern(&arm.pattern, scrutinee.clone(), &mut own);
        if let Some(guard) = &arm.guard {
            self.test(&mut Tests::Open(&mut tests), |this| this.operand(guard, &Concrete::Bool));
        }
        let mut exit = self.deliver(&arm.body, target);
        if tests.len() <= 1 {
            let Some((condition, outer)) = tests.pop() else { return exit };
            let then = Box::new(self.current.builder.close(outer, exit));
            return Exit::If {
                condition,
                then,
                otherwise: Box::new(self.body(|this| this.arms(later, scrutinee, target))),
            };
        }
        let label = self.current.builder.label();
        while let Some((condition, outer)) = tests.pop() {
            let then = Box::new(self.current.builder.close(outer, exit));
            let otherwise =
                Box::new(Body { statements: Vec::new(), exit: Exit::Break(label, Operand::Unit) });
            exit = Exit::If { condition, then, otherwise };
        }
        self.push(TypeId::UNIT, Op::Scope(Block { label, body: Body { statements: Vec::new(), exit } }));
        self.arms(later, scrutinee, target)
    }

    fn test(&mut self, tests: &mut Tests, condition: impl FnOnce(&mut Self) -> Operand) {
        if let Tests::Open(tests) = tests {
            tests.push((condition(self), self.current.builder.open()));
        }
    }

    fn pattern(&mut self, pattern: &'a Pattern, value: Value, tests: &mut Tests) {
        match &pattern.kind {
            PatternKind::Error(_) => unreachable!("a program with errors is not lowered"),
            PatternKind::Wildcard => {}
            PatternKind::Bind(binding) => self.bind(*binding, value),
            PatternKind::Literal(literal) => self.test(tests, |this| {
                let constant = this.literal(literal, &value.ty);
                let ty = match (&value.ty, &constant.ty) {
                    (Concrete::Number(found), Concrete::Number(own)) => Concrete::Number(*found.max(own)),
                    (Concrete::Any, _) => Concrete::Any,
                    _ => constant.ty.clone(),
                };
                let sides = [value, constant].map(|side| this.widen_at(side, &ty, pattern.span));
                this.comparison(Comparison::Equal, sides, &ty, pattern.span)
            }),
            PatternKind::Constructor(constructor, patterns) => {
                let arguments = vec![Concrete::Any; self.program.data[constructor.data].parameters];
                let value =
                    self.view(value, || Concrete::Data(constructor.data, arguments.into()), pattern.span);
                if self.program.data[constructor.data].variants.len() > 1 {
                    self.test(tests, |this| this.is_variant(value.operand, constructor.variant));
                }
                for (pattern, field) in patterns.iter().zip(self.fields(&value, *constructor)) {
                    self.pattern(pattern, field, tests);
                }
            }
            PatternKind::Tuple(patterns) => {
                let value = self.view(
                    value,
                    || Concrete::Tuple(vec![Concrete::Any; patterns.len()].into()),
                    pattern.span,
                );
                for (index, pattern) in patterns.iter().enumerate() {
                    let item = self.item(&value, index);
                    self.pattern(pattern, item, tests);
                }
            }
            PatternKind::Record(fields) => {
                for (name, pattern) in fields {
                    let field = self.field(&value, name);
                    self.pattern(pattern, field, tests);
                }
            }
            PatternKind::List { items, rest } => {
                let list = self.view(value, any_list, pattern.span);
                if let Tests::Lengths = tests {
                    let (length, site) = (self.length(list.operand), self.site(pattern.span));
                    self.check_equal(length, Operand::Int(items.len() as i64), Failure::WrongLength, site);
                }
                self.list_pattern(items, rest.as_deref(), list, tests);
            }
            PatternKind::Annotated(inner, _) => {
                let ty = self.checker.type_of_node(self.current.context.frame, pattern.id);
                let operand = self.widen_at(value, &ty, pattern.span);
                self.pattern(inner, Value { operand, ty }, tests);
            }
        }
    }

    fn list_pattern(
        &mut self,
        items: &'a [Pattern],
        rest: Option<&'a Pattern>,
        list: Value,
        tests: &mut Tests,
    ) {
        let (start, length) = (Operand::Int(items.len() as i64), self.length(list.operand));
        let comparison = if rest.is_some() { Comparison::LessOrEqual } else { Comparison::Equal };
        self.test(tests, |this| this.compare(comparison, start, length));
        for (pattern, index) in items.iter().zip(0..) {
            let element = self.element(&list, Operand::Int(index));
            self.pattern(pattern, element, tests);
        }
        if let Some(rest) = rest.filter(|rest| !matches!(rest.kind, PatternKind::Wildcard)) {
            let count = self.binary(Binary::WrappingSubtract, length, start);
            let ty = if list.ty == Concrete::Text {
                Concrete::Text
            } else {
                Concrete::list(list.ty.element(), None)
            };
            let others = self.push_value(ty, Op::Slice { list: list.operand, start, count });
            self.pattern(rest, others, tests);
        }
    }
}
