//! Built-in operators and primitives.

use vec3_ir::high::{Comparison, Failure, Op, Operand, Primitive, TypeId, Unary};
use vec3_runtime::Kind;

use super::arithmetic::number;
use super::write::Style;
use super::{Lowerer, Value};
use crate::names::tree::{Arithmetic, Expr, ExprKind, Intrinsic, Ordering, TypeTest};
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
        Kind::Never | Kind::Writer | Kind::Site => Concrete::Never,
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
            Intrinsic::InclusiveRange | Intrinsic::Range => self.range(expr, arguments, &ty.element()),
            Intrinsic::Length => {
                let list = self.value(&arguments[0]);
                self.length(list.operand)
            }
            Intrinsic::Complex => {
                let parts = self
                    .operands(arguments, &[Concrete::Number(Level::Float), Concrete::Number(Level::Float)]);
                self.complex(parts[0], parts[1])
            }
            Intrinsic::Indices | Intrinsic::ColumnIndices => {
                let list = self.value(&arguments[0]);
                return self.indices(&list, intrinsic == Intrinsic::ColumnIndices);
            }
            Intrinsic::SameLength => {
                let lists = self.values(arguments);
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
                let spelling = self.checker.solver.spell(&value.ty);
                self.text(&spelling)
            }
            Intrinsic::Quoted => {
                let values = self.values(arguments);
                return self.joined_text(&values, Style::Brief);
            }
            Intrinsic::Is(test) => Operand::Bool(self.passes(test, &arguments[0])),
            Intrinsic::Like | Intrinsic::RealLike => {
                let value = self.value(&arguments[0]);
                return self.cast(value, &ty, expr.span);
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
            Intrinsic::Runtime(primitive) => return self.runtime_call(expr, primitive, arguments),
        };
        Value { operand, ty }
    }

    pub(super) fn passes(&self, test: TypeTest, witness: &Expr) -> bool {
        match (test, self.type_of(witness)) {
            (TypeTest::Number(level), Concrete::Number(own)) => level == own,
            (test, ty) => test == TypeTest::List && matches!(ty, Concrete::List(..)),
        }
    }

    fn not(&mut self, truth: Operand) -> Operand {
        self.push(TypeId::BOOL, Op::Unary(Unary::Not, truth))
    }

    fn binary_arithmetic(&mut self, expr: &Expr, op: Arithmetic, floor: Level, sides: &'a [Expr]) -> Value {
        let mut result = self.type_of(expr);
        while let Concrete::List(..) = result {
            result = result.element();
        }
        let [left, right] = [&sides[0], &sides[1]].map(|side| match &side.kind {
            ExprKind::Literal(literal) => self.literal(literal, &result),
            _ => self.value(side),
        });
        let site = self.site(expr.span);
        self.arithmetic(op, left, right, floor, site)
    }

    fn equality(&mut self, expr: &Expr, sides: &'a [Expr]) -> Operand {
        let is_empty = |side: &Expr| matches!(&side.kind, ExprKind::List(items) if items.is_empty());
        if let Some(empty) = sides.iter().position(is_empty) {
            let list = self.value(&sides[1 - empty]);
            let length = self.length(list.operand);
            return self.compare(Comparison::Equal, length, Operand::Int(0));
        }
        let ty = self.checker.compared_type(self.current.context.frame, expr.id);
        let (left, right) = (self.operand(&sides[0], &ty), self.operand(&sides[1], &ty));
        self.equal(left, right, &ty)
    }

    fn ordering(&mut self, expr: &Expr, ordering: Ordering, sides: &'a [Expr]) -> Operand {
        let ty = self.checker.compared_type(self.current.context.frame, expr.id);
        let (left, right) = (self.operand(&sides[0], &ty), self.operand(&sides[1], &ty));
        match ordering {
            Ordering::Less => self.ordered(Comparison::Less, left, right, &ty),
            Ordering::LessOrEqual => self.ordered(Comparison::LessOrEqual, left, right, &ty),
            Ordering::Greater => self.ordered(Comparison::Less, right, left, &ty),
            Ordering::GreaterOrEqual => self.ordered(Comparison::LessOrEqual, right, left, &ty),
        }
    }

    fn extended_list(
        &mut self,
        expr: &Expr,
        intrinsic: Intrinsic,
        arguments: &'a [Expr],
        ty: Concrete,
    ) -> Value {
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

    fn indices(&mut self, list: &Value, of_columns: bool) -> Value {
        let (mut count, mut length) = (self.length(list.operand), list.ty.length());
        if of_columns {
            let has_rows = self.compare(Comparison::NotEqual, count, Operand::Int(0));
            count = self.update_if(has_rows, Operand::Int(0), |this| {
                let row = this.element(list, Operand::Int(0));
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
