//! Short ways to write the IR's common forms.

use vec3_ir::high::{
    Binary, Block, Body, Call, Callee, Comparison, Exit, Failure, FuncId, Label, Op, Operand, Primitive,
    Type, TypeId,
};

use super::{Lowerer, Value, short};
use crate::names::tree::Constructor;
use crate::types::Concrete;

pub(super) fn direct(function: FuncId, arguments: Vec<Operand>) -> Call {
    Call { callee: Callee::Function(function), arguments, site: None }
}

impl Lowerer<'_> {
    pub(super) fn push(&mut self, ty: TypeId, mut op: Op) -> Operand {
        self.spread_operands(&mut op);
        self.current.builder.push(ty, op)
    }

    pub(super) fn push_value(&mut self, ty: Concrete, op: Op) -> Value {
        if short::length(&ty).is_some() {
            return Value { operand: self.push_short(&ty, op), ty };
        }
        let layout = self.layout(&ty);
        Value { operand: self.push(layout, op), ty }
    }

    pub(super) fn parameter(&mut self, ty: &Concrete) -> Value {
        let layout = self.layout(ty);
        Value { operand: self.current.builder.parameter(layout), ty: ty.clone() }
    }

    pub(super) fn layout_of(&self, operand: Operand) -> TypeId {
        self.current.builder.type_of(operand)
    }

    pub(super) fn primitive(&mut self, primitive: Primitive, arguments: impl Into<Vec<Operand>>) -> Operand {
        self.push(TypeId::of_kind(primitive.signature().result), Op::Primitive(primitive, arguments.into()))
    }

    /// An operation whose result has the type of its operands.
    pub(super) fn binary(&mut self, op: Binary, left: Operand, right: Operand) -> Operand {
        self.push(self.layout_of(left), Op::Binary(op, left, right))
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Operand {
        self.push(TypeId::BOOL, Op::Binary(Binary::Compare(comparison), left, right))
    }

    pub(super) fn text(&mut self, text: &str) -> Operand {
        self.push(TypeId::TEXT, Op::Text(text.into()))
    }

    pub(super) fn tuple(&mut self, layout: TypeId, items: Vec<Operand>) -> Operand {
        if items.is_empty() { Operand::Unit } else { self.push(layout, Op::Tuple(items)) }
    }

    pub(super) fn item(&mut self, tuple: &Value, index: usize) -> Value {
        self.push_value(tuple.ty.parts()[index].clone(), Op::Item(tuple.operand, index as u32))
    }

    pub(super) fn complex(&mut self, re: Operand, im: Operand) -> Operand {
        self.push(TypeId::COMPLEX, Op::Tuple(vec![re, im]))
    }

    pub(super) fn complex_parts(&mut self, complex: Operand) -> [Operand; 2] {
        [0, 1].map(|part| self.push(TypeId::FLOAT, Op::Item(complex, part)))
    }

    pub(super) fn length(&mut self, list: Operand) -> Operand {
        match self.packed_length(list) {
            Some(length) => Operand::Int(length.into()),
            None => self.push(TypeId::INT, Op::Length(list)),
        }
    }

    pub(super) fn element(&mut self, list: &Value, index: Operand) -> Value {
        let op = match (self.packed_length(list.operand), index) {
            (Some(length), Operand::Int(index)) if (0..length.into()).contains(&index) => {
                Op::Item(list.operand, index as u32)
            }
            _ => Op::Element { list: list.operand, index },
        };
        self.push_value(list.ty.element(), op)
    }

    pub(super) fn fields(&mut self, value: &Value, constructor: Constructor) -> Vec<Value> {
        let types = self.field_types(constructor, value.ty.parts());
        let field = |index| Op::Field { value: value.operand, variant: constructor.variant as u32, index };
        types.into_iter().zip(0..).map(|(ty, index)| self.push_value(ty, field(index))).collect()
    }

    pub(super) fn is_variant(&mut self, value: Operand, variant: usize) -> Operand {
        let found = self.push(TypeId::INT, Op::VariantOf(value));
        self.compare(Comparison::Equal, found, Operand::Int(variant as i64))
    }

    pub(super) fn check(&mut self, condition: Operand, failure: Failure, values: &[Operand], site: Operand) {
        self.push(TypeId::UNIT, Op::Check { condition, failure, values: values.to_vec(), site });
    }

    pub(super) fn check_equal(&mut self, left: Operand, right: Operand, failure: Failure, site: Operand) {
        let holds = self.compare(Comparison::Equal, left, right);
        self.check(holds, failure, &[left, right], site);
    }

    pub(super) fn body(&mut self, build: impl FnOnce(&mut Self) -> Exit) -> Body {
        let outer = self.current.builder.open();
        let exit = build(self);
        self.current.builder.close(outer, exit)
    }

    pub(super) fn block(&mut self, build: impl FnOnce(&mut Self, Label) -> Exit) -> Block {
        let label = self.current.builder.label();
        Block { label, body: self.body(|this| build(this, label)) }
    }

    pub(super) fn branch(
        &mut self,
        condition: Operand,
        then: impl FnOnce(&mut Self) -> Exit,
        otherwise: impl FnOnce(&mut Self) -> Exit,
    ) -> Exit {
        Exit::If { condition, then: Box::new(self.body(then)), otherwise: Box::new(self.body(otherwise)) }
    }

    /// Goes on only if the condition holds.
    pub(super) fn leave_unless(&mut self, condition: Operand, exit: Exit) {
        let block =
            self.block(|this, label| this.branch(condition, |_| Exit::Break(label, Operand::Unit), |_| exit));
        self.push(TypeId::UNIT, Op::Scope(block));
    }

    /// `then` if the condition holds, else `unchanged`.
    pub(super) fn update_if(
        &mut self,
        condition: Operand,
        unchanged: Operand,
        then: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let block = self.block(|this, label| {
            this.branch(condition, |this| Exit::Break(label, then(this)), |_| Exit::Break(label, unchanged))
        });
        self.push(self.layout_of(unchanged), Op::Scope(block))
    }

    /// One arm for each variant of a data value, given its fields.
    pub(super) fn switch(
        &mut self,
        value: &Value,
        arm: &mut impl FnMut(&mut Self, Constructor, Vec<Value>) -> Exit,
    ) -> Exit {
        let Concrete::Data(data, _) = value.ty else { unreachable!("only a data type has variants") };
        let last = self.program.data[data].variants.len() - 1;
        let tests: Vec<_> = (0..last).map(|variant| self.is_variant(value.operand, variant)).collect();
        let mut body = |this: &mut Self, variant| {
            let constructor = Constructor { data, variant };
            let fields = this.fields(value, constructor);
            arm(this, constructor, fields)
        };
        let mut rest = self.body(|this| body(this, last));
        for (variant, condition) in tests.into_iter().enumerate().rev() {
            let then = Box::new(self.body(|this| body(this, variant)));
            rest = Body {
                statements: Vec::new(),
                exit: Exit::If { condition, then, otherwise: Box::new(rest) },
            };
        }
        self.current.builder.append(rest)
    }

    /// A list with an element for each index.
    pub(super) fn tabulate(
        &mut self,
        count: Operand,
        length: Option<u32>,
        element: impl FnOnce(&mut Self, Operand) -> Value,
    ) -> Value {
        let index = self.current.builder.variable(TypeId::INT);
        let mut ty = Concrete::Never;
        let block = self.block(|this, label| {
            let value = element(this, Operand::Var(index));
            ty = value.ty;
            Exit::Break(label, value.operand)
        });
        self.push_value(Concrete::list(ty, length), Op::Tabulate { count, index, block })
    }

    /// As `tabulate`, for a list like `model`. A short vector is written out, which spares the optimiser a loop.
    pub(super) fn tabulate_like(
        &mut self,
        model: &Value,
        mut element: impl FnMut(&mut Self, Operand) -> Value,
    ) -> Value {
        let Some(length) = short::length(&model.ty) else {
            let count = self.length(model.operand);
            return self.tabulate(count, model.ty.length(), element);
        };
        let items: Vec<_> = (0..length).map(|index| element(self, Operand::Int(index.into()))).collect();
        let ty = Concrete::list(items[0].ty.clone(), Some(length));
        self.push_value(ty, Op::List(items.iter().map(|item| item.operand).collect()))
    }

    pub(super) fn map_list(&mut self, list: &Value, change: impl FnOnce(&mut Self, Value) -> Value) -> Value {
        let count = self.length(list.operand);
        self.tabulate(count, list.ty.length(), |this, index| {
            let element = this.element(list, index);
            change(this, element)
        })
    }

    /// `step` gets the index, the element and the state, and gives the next state.
    pub(super) fn fold_list(
        &mut self,
        list: &Value,
        initial: Operand,
        step: impl FnOnce(&mut Self, Operand, Value, Operand) -> Operand,
    ) -> Operand {
        let (count, layout) = (self.length(list.operand), self.layout_of(initial));
        let (index, state) =
            (self.current.builder.variable(TypeId::INT), self.current.builder.variable(layout));
        let block = self.block(|this, label| {
            let element = this.element(list, Operand::Var(index));
            Exit::Break(label, step(this, Operand::Var(index), element, Operand::Var(state)))
        });
        self.push(layout, Op::For { count, index, state, initial, block })
    }

    /// Runs `round` for each index below `count`. Unlike a `For`, it may leave early.
    pub(super) fn search(&mut self, count: Operand, round: impl FnOnce(&mut Self, Operand)) {
        let index = self.current.builder.variable(TypeId::INT);
        let block = self.block(|this, label| {
            let goes_on = this.compare(Comparison::Less, Operand::Var(index), count);
            let next = |this: &mut Self| {
                round(this, Operand::Var(index));
                Exit::Continue(
                    label,
                    vec![this.binary(Binary::WrappingAdd, Operand::Var(index), Operand::Int(1))],
                )
            };
            this.branch(goes_on, next, |_| Exit::Break(label, Operand::Unit))
        });
        self.push(TypeId::UNIT, Op::Loop { parameters: vec![index], initial: vec![Operand::Int(0)], block });
    }

    pub(super) fn sink_of(&mut self, element: &Concrete) -> TypeId {
        let element = self.layout(element);
        self.types.intern(Type::Sink(element))
    }
}
