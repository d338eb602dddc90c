//! Where the value of each name is, and the instances of generic definitions.
//!
//! A variable is a *slot* of the function that binds it. Other functions just mention the slot;
//! `lift` later turns that into parameters, once it is known which instances exist.

use std::rc::Rc;

use vec3_ir::high::{Exit, FuncId, Global, GlobalId, Identity, Op, Operand, TypeId, VarId};
use vec3_ir::id;

use super::{Context, Lowerer, Value};
use crate::check::FrameId;
use crate::diagnostic::Diagnostic;
use crate::names::tree::{BindingId, Definition, Expr, ExprKind, Member, Statement};
use crate::source::Span;
use crate::types::Concrete;

/// The number of instances can grow exponentially with the size of a program.
const MAX_INSTANCES: usize = 200_000;
const MAX_INSTANCES_OF_ONE: usize = 5_000;

id!(SlotId, "slot");

pub(super) struct Slot {
    pub name: Rc<str>,
    pub layout: TypeId,
    pub owner: FuncId,
    pub source: Source,
    /// A statement of the owner that marks where the slot is filled.
    pub marker: Option<VarId>,
    pub is_top_level: bool,
    pub global: Option<GlobalId>,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    Operand(Operand),
    /// An instance of a generic value, which this function computes.
    Computed(FuncId),
}

#[derive(Clone)]
pub(super) enum Place<'a> {
    Slot(SlotId, Concrete),
    /// Set by an earlier entry of the session.
    Kept(GlobalId, Concrete),
    /// The lazy cell of a value that refers to itself, with the cell's type.
    Knot(SlotId, Concrete),
    Generic(Generic<'a>),
    /// Inside an instance of a recursive definition, one of its own functions.
    Sibling(&'a Member, Concrete),
}

#[derive(Clone, Copy)]
pub(super) struct Generic<'a> {
    definition: &'a Definition,
    member: &'a Member,
    owner: FuncId,
    marker: Option<VarId>,
    context: Context,
    is_used: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Instance {
    Function(FuncId),
    Value(SlotId),
}

/// An instance that is still to be built.
pub(super) struct Request<'a> {
    id: FuncId,
    /// The definition to check again; none for a sibling, whose frame is there already.
    definition: Option<&'a Definition>,
    member: &'a Member,
    ty: Concrete,
    context: Context,
}

/// What a name stands for at one of its uses.
pub(super) enum Named {
    Value(Value),
    /// With the arguments that come before the user's.
    Function(FuncId, Vec<Operand>, Concrete),
}

impl<'a> Lowerer<'a> {
    pub(super) fn statements(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            match statement {
                Statement::Expr(expr) => drop(self.value(expr)),
                Statement::Show { value, with_type } => self.show(value, *with_type),
                Statement::Announce(binding) => self.announce(*binding),
                Statement::Destructure { pattern, value } => {
                    let value = self.value(value);
                    self.destructure(pattern, value);
                }
                Statement::Define(definition) if definition.is_knot() => self.tie_knot(definition),
                Statement::Define(definition) => {
                    definition.members.iter().for_each(|member| self.define(definition, member));
                }
            }
        }
    }

    pub(super) fn define(&mut self, definition: &'a Definition, member: &'a Member) {
        let context = self.current.context;
        if !self.checker.is_generic(member.binding) {
            let ty = self.checker.type_of_binding(context.frame, member.binding);
            let operand = self.operand(&member.value, &ty);
            self.note_quotient(member.binding, &member.value);
            return self.bind(member.binding, Value { operand, ty });
        }
        let is_function = matches!(member.value.kind, ExprKind::Lambda(_));
        let marker = (!is_function).then(|| self.marker());
        if !member.value.is_value() && !self.program.is_dormant(member.binding) {
            self.obligatory.push((context.frame, member.binding));
        }
        let generic = Generic { definition, member, owner: self.current.id, marker, context, is_used: false };
        self.places.insert((context.frame, member.binding), Place::Generic(generic));
    }

    fn is_library_export(&self, binding: BindingId) -> bool {
        let binding = &self.program.bindings[binding];
        binding.is_top_level && self.is_library(binding.name.span)
    }

    fn marker(&mut self) -> VarId {
        match self.push(TypeId::UNIT, Op::Tuple(Vec::new())) {
            Operand::Var(marker) => marker,
            _ => unreachable!("a statement's result is a variable"),
        }
    }

    pub(super) fn bind(&mut self, binding: BindingId, value: Value) {
        let slot = self.slot_for(binding, value.operand);
        if self.slots[slot].is_top_level {
            self.slots[slot].global = self.keep(binding, &value.ty);
        }
        self.places.insert((self.current.context.frame, binding), Place::Slot(slot, value.ty));
    }

    pub(super) fn slot_for(&mut self, binding: BindingId, operand: Operand) -> SlotId {
        let declared = &self.program.bindings[binding];
        let slot = self.new_slot(declared.name.text.clone(), operand);
        if declared.is_top_level {
            self.slots[slot].marker = Some(self.marker());
            self.slots[slot].is_top_level = true;
        }
        slot
    }

    fn new_slot(&mut self, name: Rc<str>, operand: Operand) -> SlotId {
        if let Operand::Var(variable) = operand {
            self.current.builder.variables[variable].name.get_or_insert_with(|| name.clone());
        }
        let (layout, owner, source) = (self.layout_of(operand), self.current.id, Source::Operand(operand));
        self.slots.push(Slot { name, layout, owner, source, marker: None, is_top_level: false, global: None })
    }

    pub(super) fn read_slot(&mut self, id: SlotId) -> Operand {
        let slot = &mut self.slots[id];
        let layout = slot.layout;
        match slot.source {
            Source::Operand(operand)
                if slot.owner == self.current.id || !matches!(operand, Operand::Var(_)) =>
            {
                operand
            }
            _ if slot.is_top_level && self.current.context.is_in_definition => {
                let global = slot.global.get_or_insert_with(|| {
                    self.globals.push(Global { name: slot.name.clone(), ty: layout, address: None })
                });
                let op = Op::Global(*global);
                self.push(layout, op)
            }
            _ => {
                let known = self.current.captured.iter().find(|(captured, _)| *captured == id);
                Operand::Var(known.map(|&(_, variable)| variable).unwrap_or_else(|| {
                    let variable = self.current.builder.variable(layout);
                    self.current.captured.push((id, variable));
                    variable
                }))
            }
        }
    }

    pub(super) fn named(&mut self, mention: &Expr, binding: BindingId) -> Named {
        let home = self
            .checker
            .home(self.current.context.frame, binding)
            .expect("the checker has seen every binding");
        let (instance, ty) = match self.places[&(home, binding)].clone() {
            Place::Slot(slot, ty) => return Named::Value(Value { operand: self.read_slot(slot), ty }),
            Place::Knot(slot, ty) => {
                let (cell, site) = (Value { operand: self.read_slot(slot), ty }, self.site(mention.span));
                return Named::Value(self.resume(&cell, site));
            }
            Place::Kept(global, ty) => return Named::Value(self.push_value(ty, Op::Global(global))),
            Place::Generic(generic) => {
                let ty = self.type_of(mention);
                if let Some(value) = self.trivial(&generic.member.value, &ty) {
                    return Named::Value(value);
                }
                (self.instance(generic, &ty, mention.span), ty)
            }
            Place::Sibling(member, ty) => {
                let context = Context { frame: home, ..self.current.context };
                let known = self.instances.get(&(home, binding, ty.clone())).copied();
                let instance =
                    known.unwrap_or_else(|| Instance::Function(self.request(None, member, &ty, context)));
                self.instances.insert((home, binding, ty.clone()), instance);
                (instance, ty)
            }
        };
        match instance {
            Instance::Value(slot) => Named::Value(Value { operand: self.read_slot(slot), ty }),
            Instance::Function(function) => {
                let caller = self.is_library_export(binding).then(|| self.site(mention.span));
                Named::Function(function, caller.into_iter().collect(), ty)
            }
        }
    }

    /// The one instance of a library function whose type is written out in full.
    pub(super) fn library_function(&mut self, binding: BindingId) -> (FuncId, Concrete) {
        let ty = self.checker.type_of_binding(FrameId::ROOT, binding);
        if let Place::Generic(generic) = self.places[&(FrameId::ROOT, binding)]
            && let Instance::Function(function) = self.instance(generic, &ty, generic.member.value.span)
        {
            return (function, ty);
        }
        unreachable!("the library defines it as a function")
    }

    /// A generic value that is cheaper to write out at each use than to keep.
    fn trivial(&mut self, value: &Expr, ty: &Concrete) -> Option<Value> {
        match &value.kind {
            ExprKind::Literal(literal) => Some(self.literal(literal, ty)),
            ExprKind::List(items) if items.is_empty() => {
                Some(self.push_value(ty.clone(), Op::List(Vec::new())))
            }
            _ => None,
        }
    }

    fn instance(&mut self, generic: Generic<'a>, ty: &Concrete, mention: Span) -> Instance {
        let Generic { definition, member, owner, marker, mut context, .. } = generic;
        let key = (context.frame, member.binding, ty.clone());
        if let Some(&known) = self.instances.get(&key) {
            return known;
        }
        self.places.insert((key.0, key.1), Place::Generic(Generic { is_used: true, ..generic }));
        context.first_use = if self.is_library(mention) { self.current.context.first_use } else { mention };
        let id = self.request(Some(definition), member, ty, context);
        let instance = match marker {
            None => Instance::Function(id),
            Some(_) => {
                let declared = &self.program.bindings[member.binding];
                let (name, is_top_level, layout) =
                    (declared.name.text.clone(), declared.is_top_level, self.layout(ty));
                let source = Source::Computed(id);
                Instance::Value(self.slots.push(Slot {
                    name,
                    layout,
                    owner,
                    source,
                    marker,
                    is_top_level,
                    global: None,
                }))
            }
        };
        self.instances.insert(key, instance);
        instance
    }

    fn request(
        &mut self,
        definition: Option<&'a Definition>,
        member: &'a Member,
        ty: &Concrete,
        context: Context,
    ) -> FuncId {
        let id = self.functions.push(None);
        let context = Context { is_in_definition: true, ..context };
        self.requests.push_back(Request { id, definition, member, ty: ty.clone(), context });
        id
    }

    pub(super) fn build_instances(&mut self) -> Result<(), Vec<Diagnostic>> {
        loop {
            while let Some(request) = self.requests.pop_front() {
                let first_use = request.context.first_use;
                self.build_instance(request)?;
                self.take_errors(first_use)?;
            }
            let Some((frame, binding)) = self.obligatory.pop() else { return Ok(()) };
            if let Place::Generic(generic @ Generic { is_used: false, .. }) = self.places[&(frame, binding)] {
                self.instance(
                    generic,
                    &self.checker.type_of_binding(frame, binding),
                    generic.member.value.span,
                );
            }
        }
    }

    fn build_instance(&mut self, request: Request<'a>) -> Result<(), Vec<Diagnostic>> {
        let Request { id, definition, member, ty, mut context } = request;
        let name = self.program.bindings[member.binding].name.text.clone();
        let of_this = self.instance_counts.entry(member.binding).or_default();
        *of_this += 1;
        if *of_this > MAX_INSTANCES_OF_ONE || self.instances.len() > MAX_INSTANCES {
            let error = Diagnostic::error(
                context.first_use,
                format!("`{name}` is needed at too many different types"),
            );
            return Err(vec![
                error.help("each type gets code of its own; a cast to `any` lets one copy serve them all"),
            ]);
        }
        if let Some(definition) = definition {
            context.frame = self.checker.instance(context.frame, definition, member.binding, &ty);
            self.take_errors(context.first_use)?;
            for sibling in definition.members.iter().filter(|_| definition.is_recursive) {
                let is_this = sibling.binding == member.binding;
                let own = if is_this {
                    ty.clone()
                } else {
                    self.checker.type_of_binding(context.frame, sibling.binding)
                };
                self.places.insert((context.frame, sibling.binding), Place::Sibling(sibling, own));
            }
            self.instances.insert((context.frame, member.binding, ty.clone()), Instance::Function(id));
        }
        let ExprKind::Lambda(lambda) = &member.value.kind else {
            let layout = self.layout(&ty);
            self.build(id, name, Identity::Named, layout, context, |this| {
                Exit::Return(this.operand(&member.value, &ty))
            });
            return Ok(());
        };
        let result = self.layout(ty.parts().last().expect("a function has a result"));
        self.build(id, name, Identity::Named, result, context, |this| {
            if this.is_library_export(member.binding) {
                let caller = this.current.builder.parameter(TypeId::SITE);
                this.current.context.caller = Some(this.new_slot("caller".into(), caller));
            }
            this.function_body(&member.value, lambda, &ty)
        });
        self.place_function(id, self.program.bindings[member.binding].name.span, context.first_use);
        Ok(())
    }

    /// What the check of an instance found, which the definition's scheme had no room for.
    fn take_errors(&mut self, first_use: Span) -> Result<(), Vec<Diagnostic>> {
        let mut errors = std::mem::take(&mut self.checker.diagnostics);
        for error in &mut errors {
            if self.is_library(error.span) {
                (error.span, error.related) = (first_use, Vec::new());
            } else {
                error.related.push((first_use, "because of the types in this use".to_owned()));
            }
        }
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }
}
