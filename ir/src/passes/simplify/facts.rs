//! What is known at one point of a function. Leaving a body forgets what was learnt inside it.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use vec3_runtime::{Effect, Kind};

use crate::analysis::Bounds;
use crate::high::{
    Binary, Checked, FuncId, Function, GlobalId, Op, Operand, Primitive, TypeId, Unary, VarId,
};

/// An operation whose value can stand for a later one just like it. Sites are left out, since the later
/// one cannot fail if the first did not.
///
/// None makes a list: sharing one would keep it alive past an update. Those that read a list out of
/// another value are harmless, since the later read kept that value alive as long.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Key {
    Unary(Unary, Operand),
    Binary(Binary, Operand, Operand),
    Checked(Checked, Operand, Operand),
    Primitive(Primitive, Vec<Operand>),
    Call(FuncId, Vec<Operand>),
    Item(Operand, u32),
    VariantOf(Operand),
    Field(Operand, u32, u32),
    Global(GlobalId),
    Length(Operand),
    Element(Operand, Operand),
}

impl Key {
    pub fn of(op: &Op, function: &Function) -> Option<Key> {
        Some(match *op {
            Op::Unary(op, operand) => Key::Unary(op, operand),
            Op::Binary(op, left, right) => Key::Binary(op, left, right),
            Op::Checked { op, left, right, .. } => Key::Checked(op, left, right),
            Op::Primitive(primitive, ref arguments) => {
                let signature = primitive.signature();
                if signature.effect == Effect::Impure
                    || matches!(signature.result, Kind::Text | Kind::Floats | Kind::Ints | Kind::Writer)
                {
                    return None;
                }
                let values = arguments.iter().filter(|&&each| function.type_of(each) != TypeId::SITE);
                Key::Primitive(primitive, values.copied().collect())
            }
            Op::Item(tuple, index) => Key::Item(tuple, index),
            Op::VariantOf(value) => Key::VariantOf(value),
            Op::Field { value, variant, index } => Key::Field(value, variant, index),
            Op::Global(global) => Key::Global(global),
            Op::Length(list) => Key::Length(list),
            Op::Element { list, index } => Key::Element(list, index),
            _ => return None,
        })
    }
}

enum Undo {
    Replacement(VarId),
    Computed(Key),
    Bounds(VarId, Bounds),
}

#[derive(Default)]
pub struct Facts {
    replacements: FxHashMap<VarId, Operand>,
    computed: FxHashMap<Key, Operand>,
    bounds: FxHashMap<VarId, Bounds>,
    trail: Vec<Undo>,
}

impl Facts {
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for undo in self.trail.drain(mark..).rev() {
            match undo {
                Undo::Replacement(variable) => _ = self.replacements.remove(&variable),
                Undo::Computed(key) => _ = self.computed.remove(&key),
                Undo::Bounds(variable, bounds) => _ = self.bounds.insert(variable, bounds),
            }
        }
    }

    /// The variable must not have a replacement yet.
    pub fn replace(&mut self, variable: VarId, value: Operand) {
        self.replacements.insert(variable, value);
        self.trail.push(Undo::Replacement(variable));
    }

    pub fn resolve(&self, mut operand: Operand) -> Operand {
        while let Operand::Var(variable) = operand
            && let Some(&value) = self.replacements.get(&variable)
        {
            operand = value;
        }
        operand
    }

    pub fn remember(&mut self, key: Key, value: Operand) {
        if let Entry::Vacant(entry) = self.computed.entry(key) {
            self.trail.push(Undo::Computed(entry.key().clone()));
            entry.insert(value);
        }
    }

    pub fn computed(&self, key: &Key) -> Option<Operand> {
        self.computed.get(key).map(|&value| self.resolve(value))
    }

    pub fn bounds(&self, operand: Operand) -> Bounds {
        match self.resolve(operand) {
            Operand::Int(value) => Bounds::exactly(value),
            Operand::Var(variable) => self.bounds.get(&variable).copied().unwrap_or(Bounds::INT),
            _ => Bounds::INT,
        }
    }

    /// Learns that an int lies within these bounds too.
    pub fn narrow(&mut self, operand: Operand, bounds: Bounds) {
        let Operand::Var(variable) = self.resolve(operand) else { return };
        let old = self.bounds(operand);
        // Bounds that contradict each other belong to a point that no run reaches.
        let Some(new) = old.intersection(bounds).filter(|&new| new != old) else { return };
        self.bounds.insert(variable, new);
        self.trail.push(Undo::Bounds(variable, old));
        if let Some(value) = new.constant() {
            self.replace(variable, Operand::Int(value));
        }
    }
}
