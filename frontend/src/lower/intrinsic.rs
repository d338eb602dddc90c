//! Built-in operators and primitives.

use vec3_ir::high::{Comparison, Failure, Op, Operand, Primitive, TypeId, Unary};
use vec3_runtime::Kind;

use super::arithmetic::number;
use super::dynamic::any_list;
use super::write::Style;
use super::{Lowerer, Value};
use crate::names::tree::{Arithmetic, Expr, ExprKind, Intrinsic, Lambda, Ordering, TypeTest};
use crate::types::{Concrete, Level};

fn type_of_kind(kind: Kind) -> Concrete {
    match kind {
        Kind::Unit => Concrete::unit(),
        Kind::Bool => Concrete::Bool,
        Kind::Char => Concrete::Char,
        Kind::Int => Concrete::INT,
        Kind::Big => Concrete::Number(Level::Big),
        Kind::Rational => Concrete::Number(Level::Rational),
        Kind::Float => Concrete::Number(Level::Float),
        Kind::Complex => Concrete::Number(Level::Complex),
        Kind::Text => Concrete::Text,
        Kind::Floats => Concrete::list(Concrete::Number(Level::Float), None),
        Kind::Ints => Concrete::list(Concrete::INT, None),
        Kind::Action => Concrete::Function([Concrete::unit()].into()),
        Kind::Never | Kind::Writer | Kind::Site => Concrete::Never,
    }
}

fn depths_agree(from: &Concrete, to: &Concrete) -> bool {
    match (from, to) {
        (Concrete::List(from, _), Concrete::List(to, _)) => depths_agree(from, to),
        (Concrete::Any | Concrete::Never, _) | (_, Concrete::Any) => true,
        _ => matches!((from, to), (Concrete::Number(_), Concrete::Number(_))),
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn intrinsic(&mut self, expr: &'a Expr, intrinsic: Intrinsic, arguments: &'a [Expr]) -> Value {
        let ty = self.type_of(expr);
        let operand = match intrinsic {
            Intrinsic::Arithmetic(op) => return self.binary_arithmetic(expr, op, Level::Int, arguments),
            Intrinsic::ExactDivide => {
                return self.binary_arithmetic(expr, Arithmetic::Divide, Level::Rational, arguments);
            }
            Intrinsic::Plus => return self.value(&arguments[0]),
            Intrinsic::Negate => {
                let (value, site) = (self.value(&arguments[0]), self.site(expr.span));
                return self.negate(value, site);
            }
            Intrinsic::Not => {
                let truth = self.operand(&arguments[0], &Concrete::Bool);
                self.not(truth)
            }
            Intrinsic::Equal => self.equality(expr, arguments),
            Intrinsic::NotEqual => {
                let same = self.equality(expr, arguments);
                self.not(same)
            }
            Intrinsic::Order(ordering) => self.ordering(expr, ordering, arguments),
            Intrinsic::Prepend | Intrinsic::Concat | Intrinsic::Set => {
                return self.extended_list(expr, intrinsic, arguments, ty);
            }
            Intrinsic::InclusiveRange | Intrinsic::Range => {
                let element = if ty.element() == Concrete::Any { Concrete::INT } else { ty.element() };
                let (range, ty) =
                    (self.range(expr, arguments, &element), Concrete::list(element, ty.length()));
                return Value { operand: self.hold_as(range, &ty), ty };
            }
            Intrinsic::Length => match self.value(&arguments[0]) {
                Value { operand, ty: Concrete::Any } => return self.dynamic_at("length", expr, &[operand]),
                list => self.length(list.operand),
            },
            Intrinsic::Complex => {
                let parts = self
                    .operands(arguments, &[Concrete::Number(Level::Float), Concrete::Number(Level::Float)]);
                self.complex(parts[0], parts[1])
            }
            Intrinsic::Indices | Intrinsic::ColumnIndices => {
                let list = self.list(&arguments[0]);
                return self.indices(&list, intrinsic == Intrinsic::ColumnIndices, expr);
            }
            Intrinsic::SameLength => {
                let lists = [0, 1].map(|side| self.list(&arguments[side]));
                let (left, right, site) =
                    (self.length(lists[0].operand), self.length(lists[1].operand), self.site(expr.span));
                self.check_equal(left, right, Failure::LengthsDiffer, site);
                Operand::Unit
            }
            Intrinsic::Print => {
                let values = self.values(arguments);
                self.print(&values);
                Operand::Unit
            }
            Intrinsic::Error => {
                let (message, site) = (self.operand(&arguments[0], &Concrete::Text), self.site(expr.span));
                return self.push_value(Concrete::Never, Op::Fail { message, site });
            }
            Intrinsic::TypeOf => {
                let value = self.value(&arguments[0]);
                if value.ty == Concrete::Any {
                    return self.dynamic_at("nameOfType", expr, &[value.operand]);
                }
                let spelling = self.checker.solver.spell(&value.ty);
                self.text(&spelling)
            }
            Intrinsic::Quoted => {
                let values = self.values(arguments);
                return self.joined_text(&values, Style::Brief);
            }
            Intrinsic::Is(test) => match (self.passes(test, &arguments[0]), test) {
                (None, TypeTest::Number(level)) => {
                    let witness = self.value(&arguments[0]).operand;
                    let own = self.dynamic_at("level", expr, &[witness]).operand;
                    self.compare(Comparison::Equal, own, Operand::Int(level as i64))
                }
                (None, _) => {
                    let witness = self.operand(&arguments[0], &Concrete::Any);
                    self.dynamic_at("isMatrix", expr, &[witness]).operand
                }
                (Some(known), _) => Operand::Bool(known),
            },
            Intrinsic::Suspend(_) => {
                let thunk = self.operand(&arguments[0], &Concrete::Function(ty.parts().into()));
                return self.suspend(thunk, ty);
            }
            Intrinsic::Resume(kind) => {
                let (value, site) = (self.value(&arguments[0]), self.site(expr.span));
                let suspended =
                    self.view(value, || Concrete::Suspended(kind, Concrete::Any.into()), expr.span);
                return self.resume(&suspended, site);
            }
            Intrinsic::WithDefaults { each } => return self.with_defaults(expr, arguments, each),
            Intrinsic::RequirePure | Intrinsic::Fits(_) => Operand::Unit,
            Intrinsic::Open => self.operand(&arguments[0], &Concrete::Any),
            Intrinsic::Seal => self.operand(&arguments[0], &self.representation()),
            Intrinsic::Here => self.site(expr.span),
            Intrinsic::Like | Intrinsic::RealLike => {
                let value = self.value(&arguments[0]);
                return self.cast(value, &ty, expr.span);
            }
            Intrinsic::Each => {
                let numbers = self.value(&arguments[0]);
                return self.each(numbers, arguments[1].written_lambda());
            }
            Intrinsic::WithDepth(_) | Intrinsic::Assume | Intrinsic::AssumeProduct => {
                let value = self.value(&arguments[0]);
                return self.assume(value, &ty, expr);
            }
            Intrinsic::SequenceLike => {
                self.operand(&arguments[0], &Concrete::list(ty.element(), ty.length()))
            }
            Intrinsic::Part(part) => {
                let complex = self.operand(&arguments[0], &Concrete::Number(Level::Complex));
                self.push(TypeId::FLOAT, Op::Item(complex, part))
            }
            Intrinsic::Float(op) => {
                let float = self.operand(&arguments[0], &ty);
                self.push(TypeId::FLOAT, Op::Unary(op, float))
            }
            Intrinsic::Trace(primitive) => self.trace(expr, primitive, arguments),
            Intrinsic::Runtime(primitive) => return self.runtime_call(expr, primitive, arguments),
        };
        Value { operand, ty }
    }

    /// Nothing, where the witness is an `any` that has to be asked.
    pub(super) fn passes(&self, test: TypeTest, witness: &Expr) -> Option<bool> {
        match (test, self.type_of(witness)) {
            (TypeTest::Number(_), Concrete::Any) => None,
            (TypeTest::Number(level), own) => Some(own == Concrete::Number(level)),
            (TypeTest::PlainFloat, own) => Some(own == Concrete::Number(Level::Float)),
            (TypeTest::List, own) => Some(matches!(own, Concrete::List(..))),
            (TypeTest::Matrix, own) if own == Concrete::Any || own.element() == Concrete::Any => None,
            (TypeTest::Matrix, own) => Some(matches!(own.element(), Concrete::List(..))),
        }
    }

    fn each(&mut self, numbers: Value, lambda: &'a Lambda) -> Value {
        if let Concrete::List(..) = numbers.ty {
            return self.map_list(&numbers, |this, element| this.each(element, lambda));
        }
        self.destructure(&lambda.parameters[0], numbers);
        self.value(&lambda.body)
    }

    fn assume(&mut self, value: Value, to: &Concrete, expr: &Expr) -> Value {
        if depths_agree(&value.ty, to) {
            return self.cast(value, to, expr.span);
        }
        let [expected, found] = [to, &value.ty].map(|ty| self.checker.solver.spell(ty));
        let (message, site) =
            (self.text(&format!("expected `{expected}`, found `{found}`")), self.site(expr.span));
        self.push_value(Concrete::Never, Op::Fail { message, site })
    }

    fn dynamic_at(&mut self, name: &str, expr: &Expr, arguments: &[Operand]) -> Value {
        let site = self.site(expr.span);
        self.dynamic(name, site, arguments)
    }

    fn not(&mut self, truth: Operand) -> Operand {
        self.push(TypeId::BOOL, Op::Unary(Unary::Not, truth))
    }

    fn binary_arithmetic(&mut self, expr: &Expr, op: Arithmetic, floor: Level, sides: &'a [Expr]) -> Value {
        let mut result = self.type_of(expr);
        while let Concrete::List(..) = result {
            result = result.element();
        }
        if op == Arithmetic::Divide {
            self.watch_division(expr, &sides[0]);
        }
        // A whole exponent stays whole, and a named divisor is most often a count.
        let is_count = op == Arithmetic::Divide && matches!(sides[1].kind, ExprKind::Variable(_));
        let widened = if op == Arithmetic::Power || is_count { &sides[..1] } else { sides };
        widened.iter().for_each(|side| self.watch_widening(side, &result));
        let [left, right] = [&sides[0], &sides[1]].map(|side| match &side.kind {
            ExprKind::Literal(literal) => self.literal(literal, &result),
            _ => self.value(side),
        });
        let site = self.site(expr.span);
        self.arithmetic(op, left, right, floor, site)
    }

    fn equality(&mut self, expr: &Expr, sides: &'a [Expr]) -> Operand {
        let is_empty = |side: &Expr| matches!(&side.kind, ExprKind::List(items) if items.is_empty());
        let ty = self.checker.compared_type(self.current.context.frame, expr.id);
        if let Some(empty) = sides.iter().position(is_empty).filter(|_| ty != Concrete::Any) {
            let list = self.value(&sides[1 - empty]);
            let length = self.length(list.operand);
            return self.compare(Comparison::Equal, length, Operand::Int(0));
        }
        let sides = [0, 1].map(|side| self.operand(&sides[side], &ty));
        self.comparison(Comparison::Equal, sides, &ty, expr.span)
    }

    fn ordering(&mut self, expr: &Expr, ordering: Ordering, sides: &'a [Expr]) -> Operand {
        let ty = self.checker.compared_type(self.current.context.frame, expr.id);
        let [left, right] = [0, 1].map(|side| self.operand(&sides[side], &ty));
        let (comparison, sides) = match ordering {
            Ordering::Less => (Comparison::Less, [left, right]),
            Ordering::LessOrEqual => (Comparison::LessOrEqual, [left, right]),
            Ordering::Greater => (Comparison::Less, [right, left]),
            Ordering::GreaterOrEqual => (Comparison::LessOrEqual, [right, left]),
        };
        self.comparison(comparison, sides, &ty, expr.span)
    }

    fn extended_list(
        &mut self,
        expr: &Expr,
        intrinsic: Intrinsic,
        arguments: &'a [Expr],
        ty: Concrete,
    ) -> Value {
        if ty == Concrete::Any {
            let operands = self.operands(arguments, &[Concrete::Any, Concrete::Any]);
            return self.dynamic_at(
                if intrinsic == Intrinsic::Concat { "concat" } else { "prepend" },
                expr,
                &operands,
            );
        }
        let element = ty.element();
        let op = match (intrinsic, arguments) {
            (Intrinsic::Prepend, [item, list]) => {
                Op::Prepend { item: self.operand(item, &element), list: self.operand(list, &ty) }
            }
            (Intrinsic::Concat, [list, Expr { kind: ExprKind::List(items), .. }]) if items.len() == 1 => {
                Op::Append { list: self.operand(list, &ty), item: self.operand(&items[0], &element) }
            }
            (Intrinsic::Concat, [Expr { kind: ExprKind::List(items), .. }, list]) if items.len() == 1 => {
                Op::Prepend { item: self.operand(&items[0], &element), list: self.operand(list, &ty) }
            }
            (Intrinsic::Concat, _) => {
                Op::Concat(self.operand(&arguments[0], &ty), self.operand(&arguments[1], &ty))
            }
            _ => {
                let operands = self.operands(arguments, &[ty.clone(), Concrete::INT, element]);
                self.check_index(operands[0], operands[1], expr);
                Op::Set { list: operands[0], index: operands[1], item: operands[2] }
            }
        };
        self.push_value(ty, op)
    }

    fn indices(&mut self, list: &Value, of_columns: bool, expr: &Expr) -> Value {
        let (mut count, mut length) = (self.length(list.operand), list.ty.length());
        if of_columns {
            let has_rows = self.compare(Comparison::NotEqual, count, Operand::Int(0));
            count = self.update_if(has_rows, Operand::Int(0), |this| {
                let row = this.element(list, Operand::Int(0));
                let row = this.view(row, any_list, expr.span);
                this.length(row.operand)
            });
            length = None;
        }
        let range = Op::Range { first: Operand::Int(0), step: Operand::Int(1), count };
        self.push_value(Concrete::list(Concrete::INT, length), range)
    }

    /// `[first..last]`, or with three arguments `range(first, end, step)`.
    fn range(&mut self, expr: &Expr, arguments: &'a [Expr], element: &Concrete) -> Operand {
        let bounds: Vec<_> = arguments.iter().map(|bound| self.operand(bound, element)).collect();
        let (step, site) = (bounds.get(2).copied(), self.site(expr.span));
        let (is_inclusive, step) = (Operand::Bool(step.is_none()), step.unwrap_or(Operand::Int(1)));
        if *element == Concrete::INT {
            let count =
                self.primitive(Primitive::IntRangeCount, [bounds[0], bounds[1], step, is_inclusive, site]);
            return self
                .push_value(Concrete::list(Concrete::INT, None), Op::Range { first: bounds[0], step, count })
                .operand;
        }
        let is_rising = self.ordered(Comparison::LessOrEqual, bounds[0], bounds[1], element);
        let count = self.update_if(is_rising, Operand::Int(0), |this| {
            let distance = this.primitive(Primitive::BigSubtract, [bounds[1], bounds[0], site]);
            let last = this.convert(distance, Level::Big, Level::Int, site);
            this.primitive(Primitive::IntRangeCount, [Operand::Int(0), last, step, is_inclusive, site])
        });
        let first = number(bounds[0], Level::Big);
        self.tabulate(count, None, |this, index| {
            this.arithmetic(Arithmetic::Add, first, number(index, Level::Int), Level::Big, site)
        })
        .operand
    }

    fn trace(&mut self, expr: &Expr, primitive: Primitive, arguments: &'a [Expr]) -> Operand {
        let signature = primitive.signature();
        let mut operands = vec![self.operand(&arguments[0], &Concrete::real_function())];
        for (index, &kind) in signature.parameters.iter().enumerate().skip(1) {
            operands.push(match kind {
                Kind::Site => self.site(expr.span),
                _ => self.operand(&arguments[index], &type_of_kind(kind)),
            });
        }
        self.push(TypeId::of_kind(signature.result), Op::Trace(primitive, operands))
    }

    fn runtime_call(&mut self, expr: &Expr, primitive: Primitive, arguments: &'a [Expr]) -> Value {
        let signature = primitive.signature();
        let mut written = arguments.iter();
        let operands = signature.parameters.iter().map(|&kind| match kind {
            Kind::Site => self.site(expr.span),
            _ => self.operand(
                written.next().expect("the resolver has counted the arguments"),
                &type_of_kind(kind),
            ),
        });
        let operands: Vec<_> = operands.collect();
        Value { operand: self.primitive(primitive, operands), ty: type_of_kind(signature.result) }
    }
}
