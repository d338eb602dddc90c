//! Expressions that need no branch or loop.

use dashu_int::IBig;
use dashu_int::ops::Gcd;
use vec3_ir::high::{Binary, Call, Callee, Comparison, Exit, Failure, Identity, Op, Operand, TypeId};

use super::bindings::Named;
use super::control::Target;
use super::dynamic::{any, any_list};
use super::emit::direct;
use super::write::Style;
use super::{Lowerer, Value};
use crate::names::tree::{Expr, ExprKind, Lambda, Literal, Name};
use crate::types::{Concrete, Level};

impl<'a> Lowerer<'a> {
    /// The expression at its own type.
    pub(super) fn value(&mut self, expr: &'a Expr) -> Value {
        let ty = self.type_of(expr);
        Value { operand: self.operand(expr, &ty), ty }
    }

    /// An expression that is used as a list or a string.
    pub(super) fn list(&mut self, expr: &'a Expr) -> Value {
        let value = self.value(expr);
        self.view(value, any_list, expr.span)
    }

    /// What goes into an `any` is seen with its own type, and what comes out may have another shape.
    pub(super) fn must_keep_own_type(&self, expr: &Expr, wanted: &Concrete) -> bool {
        self.program.uses_any && {
            let own = self.type_of(expr);
            own != *wanted && (self.holds_any(wanted) || self.holds_any(&own))
        }
    }

    pub(super) fn values(&mut self, exprs: &'a [Expr]) -> Vec<Value> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub(super) fn operands(&mut self, exprs: &'a [Expr], wanted: &[Concrete]) -> Vec<Operand> {
        exprs.iter().zip(wanted).map(|(expr, wanted)| self.operand(expr, wanted)).collect()
    }

    /// The expression, widened to `wanted`. What builds a value builds it wide at once.
    pub(super) fn operand(&mut self, expr: &'a Expr, wanted: &Concrete) -> Operand {
        self.watch_widening(expr, wanted);
        let value = match &expr.kind {
            _ if self.must_keep_own_type(expr, wanted) => self.value(expr),
            ExprKind::Error(_) => unreachable!("a program with errors is not lowered"),
            ExprKind::Literal(literal) => self.literal(literal, wanted),
            ExprKind::Interpolation(parts) => self.interpolation(parts),
            ExprKind::Variable(binding) => match self.named(expr, *binding) {
                Named::Value(value) => value,
                Named::Function(function, captures, ty) => {
                    self.push_value(ty, Op::Closure { function, captures })
                }
            },
            ExprKind::Intrinsic(intrinsic, arguments) => self.intrinsic(expr, *intrinsic, arguments),
            ExprKind::Construct(constructor, fields) => {
                let fields = self.operands(fields, &self.field_types(*constructor, wanted.parts()));
                self.push_value(wanted.clone(), Op::Construct { variant: constructor.variant as u32, fields })
            }
            ExprKind::Call { callee, arguments } => {
                let (call, result) = self.call(expr, callee, arguments);
                self.push_value(result, Op::Call(call))
            }
            ExprKind::Lambda(lambda) => self.closure(expr, lambda, wanted),
            ExprKind::If(_) | ExprKind::Match(_) => return self.joined(expr, wanted),
            ExprKind::Block { statements, value } => {
                self.statements(statements);
                return self.operand(value, wanted);
            }
            ExprKind::Tuple(items) => {
                let (items, layout) = (self.operands(items, wanted.parts()), self.layout(wanted));
                return self.tuple(layout, items);
            }
            ExprKind::List(items) => {
                let element = wanted.element();
                let operands = items.iter().map(|item| self.operand(item, &element)).collect();
                self.push_value(Concrete::list(element, u32::try_from(items.len()).ok()), Op::List(operands))
            }
            ExprKind::Comprehension { element, clauses } => {
                self.comprehension(element, clauses, wanted.element())
            }
            ExprKind::Record { base, fields } => self.record(base.as_deref(), fields, wanted),
            ExprKind::Field { record, name } => {
                let record = self.value(record);
                self.field(&record, name)
            }
            ExprKind::Index { subject, index } => self.index(expr, subject, index),
            ExprKind::Slice { subject, start, end } => {
                self.slice(expr, subject, start.as_deref(), end.as_deref())
            }
            ExprKind::Cast { value, .. } => {
                self.watch_widening(value, &self.type_of(expr));
                let value = self.value(value);
                self.cast(value, &self.type_of(expr), expr.span)
            }
            ExprKind::Annotated { value, .. } => {
                let ty = self.type_of(expr);
                Value { operand: self.operand(value, &ty), ty }
            }
            ExprKind::Loop(looping) => self.loop_(looping, self.type_of(expr)),
        };
        self.place_list(expr.span);
        self.widen_at(value, wanted, expr.span)
    }

    /// A string at either end is joined on and not written anew, so that `"${s}${x}"` in a loop takes
    /// no longer than `++`.
    fn interpolation(&mut self, parts: &'a [Expr]) -> Value {
        let values = self.values(parts);
        let is_string = |index: usize| {
            parts.len() > 1
                && values[index].ty == Concrete::Text
                && !matches!(parts[index].kind, ExprKind::Literal(_))
        };
        let (has_front, has_back) = (is_string(0), is_string(parts.len().saturating_sub(1)));
        let middle = &values[usize::from(has_front)..values.len() - usize::from(has_back)];
        let middle = (!middle.is_empty() || !has_front).then(|| self.joined_text(middle, Style::Plain));
        let pieces =
            [has_front.then(|| values[0].clone()), middle, values.last().filter(|_| has_back).cloned()];
        let join = |left: Value, right: Value| {
            self.push_value(Concrete::Text, Op::Concat(left.operand, right.operand))
        };
        pieces.into_iter().flatten().reduce(join).expect("there is a front or a middle")
    }

    /// `wanted` only saves a rational from being made where a float is needed.
    pub(super) fn literal(&mut self, literal: &Literal, wanted: &Concrete) -> Value {
        let (operand, ty) = match literal {
            Literal::Bool(value) => (Operand::Bool(*value), Concrete::Bool),
            Literal::Char(value) => (Operand::Char(*value), Concrete::Char),
            Literal::Text(text) => (self.text(text), Concrete::Text),
            Literal::Int(value) => (Operand::Int(*value), Concrete::INT),
            Literal::Float(value) => (Operand::float(*value), Concrete::Number(Level::Float)),
            Literal::Imaginary(value) => {
                (self.complex(Operand::float(0.0), Operand::float(*value)), Concrete::Number(Level::Complex))
            }
            Literal::Big(value) => {
                (self.push(TypeId::BIG, Op::Exact(value.to_string().into())), Concrete::Number(Level::Big))
            }
            Literal::Rational(numerator, denominator) => {
                match (i32::try_from(numerator), i32::try_from(denominator)) {
                    (Ok(numerator), Ok(denominator))
                        if matches!(wanted, Concrete::Number(Level::Float | Level::Complex)) =>
                    {
                        (
                            Operand::float(f64::from(numerator) / f64::from(denominator)),
                            Concrete::Number(Level::Float),
                        )
                    }
                    _ => {
                        let common = IBig::from(numerator.gcd(denominator));
                        let text = format!("{}/{}", numerator / &common, denominator / &common);
                        (
                            self.push(TypeId::RATIONAL, Op::Exact(text.into())),
                            Concrete::Number(Level::Rational),
                        )
                    }
                }
            }
        };
        Value { operand, ty }
    }

    /// Also gives the result's type.
    pub(super) fn call(&mut self, expr: &Expr, callee: &'a Expr, arguments: &'a [Expr]) -> (Call, Concrete) {
        let named = match callee.kind {
            ExprKind::Variable(binding) => self.named(callee, binding),
            _ => Named::Value(self.value(callee)),
        };
        let (mut call, signature) = match named {
            Named::Function(function, hidden, signature) => (direct(function, hidden), signature),
            Named::Value(Value { operand, ty: Concrete::Any }) => {
                let (values, site) = (self.values(arguments), self.site(expr.span));
                let arguments = self.inject_all(values, site);
                return self.dynamic_call("call", site, &[operand, arguments]);
            }
            Named::Value(closure) => (
                Call { callee: Callee::Closure(closure.operand), arguments: Vec::new(), site: None },
                closure.ty,
            ),
        };
        call.arguments.extend(self.operands(arguments, signature.parts()));
        if let ExprKind::Variable(binding) = callee.kind {
            self.watch_call(binding, arguments, &signature.parts()[arguments.len()]);
        }
        if !self.is_library(callee.span)
            && let Operand::Site(site) = self.site(callee.span)
        {
            call.site = Some(site);
        }
        (call, signature.parts()[arguments.len()].clone())
    }

    fn closure(&mut self, expr: &'a Expr, lambda: &'a Lambda, signature: &Concrete) -> Value {
        let function = self.functions.push(None);
        let (name, identity) = match &lambda.name {
            Some(name) => (name.clone(), Identity::Named),
            // A dialect cannot write a function without parameters, so its translation made this one.
            None if self.program.is_translated && lambda.parameters.is_empty() => {
                (format!("{}delayed", vec3_ir::HIDDEN).into(), Identity::Anonymous)
            }
            None => ("lambda".into(), Identity::Anonymous),
        };
        let result = self.layout(&signature.parts()[lambda.parameters.len()]);
        self.build(function, name, identity, result, self.current.context, |this| {
            this.function_body(expr, lambda, signature)
        });
        self.place_function(function, expr.span, self.current.context.first_use);
        self.push_value(signature.clone(), Op::Closure { function, captures: Vec::new() })
    }

    /// The parameters and the body of a lambda that is called as `signature`.
    pub(super) fn function_body(&mut self, expr: &'a Expr, lambda: &'a Lambda, signature: &Concrete) -> Exit {
        let own = self.type_of(expr);
        for ((pattern, given), ty) in lambda.parameters.iter().zip(signature.parts()).zip(own.parts()) {
            let parameter = self.parameter(given);
            let operand = self.widen_at(parameter, ty, pattern.span);
            self.destructure(pattern, Value { operand, ty: ty.clone() });
        }
        let (declared, result) =
            (&own.parts()[lambda.parameters.len()], &signature.parts()[lambda.parameters.len()]);
        if lambda.result.is_none() || !super::widen::is_needed(declared, result) {
            let ty = if lambda.result.is_some() { declared } else { result };
            return self.deliver(&lambda.body, Target { label: None, ty });
        }
        let operand = self.operand(&lambda.body, declared);
        Exit::Return(self.widen_at(Value { operand, ty: declared.clone() }, result, lambda.body.span))
    }

    pub(super) fn field(&mut self, record: &Value, name: &Name) -> Value {
        if record.ty == Concrete::Any {
            let (site, name) = (self.site(name.span), self.text(&name.text));
            return self.dynamic("field", site, &[record.operand, name]);
        }
        self.item(record, position(&record.ty, name))
    }

    fn record(&mut self, base: Option<&'a Expr>, fields: &'a [(Name, Expr)], ty: &Concrete) -> Value {
        if let (Some(base), Concrete::Any) = (base, ty) {
            let start = any(self.operand(base, ty));
            return fields.iter().fold(start, |record, (name, value)| {
                let (value, site, name) =
                    (self.operand(value, ty), self.site(name.span), self.text(&name.text));
                self.dynamic("withField", site, &[record.operand, name, value])
            });
        }
        let base = base.map(|base| (self.value(base), base.span));
        let mut items = vec![None; ty.parts().len()];
        for (name, value) in fields {
            let index = position(ty, name);
            items[index] = Some(self.operand(value, &ty.parts()[index]));
        }
        if let Some((base, span)) = base {
            for (index, item) in items.iter_mut().enumerate().filter(|(_, item)| item.is_none()) {
                let kept = self.item(&base, index);
                *item = Some(self.widen_at(kept, &ty.parts()[index], span));
            }
        }
        self.push_value(ty.clone(), Op::Tuple(items.into_iter().flatten().collect()))
    }

    fn index(&mut self, expr: &Expr, subject: &'a Expr, index: &'a Expr) -> Value {
        let subject = self.value(subject);
        match (&subject.ty, index.constant_int()) {
            (Concrete::Never, _) => subject,
            (Concrete::Any, _) => {
                let (index, site) = (self.operand(index, &Concrete::INT), self.site(expr.span));
                self.dynamic("index", site, &[subject.operand, index])
            }
            (Concrete::Tuple(_), Some(constant)) => self.item(&subject, constant as usize),
            _ => {
                let index = self.operand(index, &Concrete::INT);
                self.check_index(subject.operand, index, expr);
                self.element(&subject, index)
            }
        }
    }

    pub(super) fn check_index(&mut self, list: Operand, index: Operand, expr: &Expr) {
        let (length, site) = (self.length(list), self.site(expr.span));
        let is_inside = self.compare(Comparison::Below, index, length);
        self.check(is_inside, Failure::Index, &[index, length], site);
    }

    fn slice(
        &mut self,
        expr: &Expr,
        subject: &'a Expr,
        start: Option<&'a Expr>,
        end: Option<&'a Expr>,
    ) -> Value {
        let Value { operand: list, ty } = self.value(subject);
        let [start, end] = [start, end].map(|bound| bound.map(|bound| self.operand(bound, &Concrete::INT)));
        let site = self.site(expr.span);
        if ty == Concrete::Any {
            let end = end.unwrap_or_else(|| self.dynamic("length", site, &[list]).operand);
            return self.dynamic("slice", site, &[list, start.unwrap_or(Operand::Int(0)), end]);
        }
        let length = self.length(list);
        let bounds = [start.unwrap_or(Operand::Int(0)), end.unwrap_or(length), length];
        for (given, pair) in [end, start].into_iter().zip(bounds.windows(2).rev()) {
            if given.is_some() {
                let beyond = self.binary(Binary::WrappingAdd, pair[1], Operand::Int(1));
                let is_inside = self.compare(Comparison::Below, pair[0], beyond);
                self.check(is_inside, Failure::Slice, &bounds, site);
            }
        }
        let count = self.binary(Binary::WrappingSubtract, bounds[1], bounds[0]);
        self.push_value(self.type_of(expr), Op::Slice { list, start: bounds[0], count })
    }
}

fn position(record: &Concrete, name: &Name) -> usize {
    let Concrete::Record(names, _) = record else { unreachable!("only a record has fields") };
    names.binary_search(&name.text).expect("the checker has found the field")
}
