//! What each name means at one point of a module.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::tree::{Annotation, BindingId, Constructor, IfForm, Intrinsic, Symbol};
use crate::source::Span;
use crate::syntax::ast::{ModuleId, Notation};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Value,
    Operator(Notation),
    Type,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    Variable(BindingId),
    /// Library functions of one name, by their number of parameters.
    Overloads(Rc<[(usize, BindingId)]>),
    Intrinsic(Intrinsic),
    /// `&&` or `||`.
    ShortCircuit(IfForm),
    Constructor(Constructor),
    Module(ModuleId),
    /// `body` mentions the parameters as [`Annotation::Parameter`].
    Type {
        parameters: usize,
        body: Annotation,
    },
}

#[derive(Clone, Debug)]
pub struct Defined {
    pub meaning: Meaning,
    /// The name in its definition, unless it is built in.
    pub origin: Option<Span>,
}

pub type Key = (Namespace, Symbol);
pub type Exports = FxHashMap<Key, Defined>;

#[derive(Default)]
pub struct Scope {
    meanings: FxHashMap<Key, Defined>,
    /// Each definition, with the meaning that it hid.
    hidden: Vec<(Key, Option<Defined>)>,
}

/// A state of the scope to go back to.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Scope {
    pub fn get(&self, key: &Key) -> Option<&Defined> {
        self.meanings.get(key)
    }

    pub fn define(&mut self, key: Key, meaning: Defined) {
        let earlier = self.meanings.insert(key.clone(), meaning);
        self.hidden.push((key, earlier));
    }

    pub fn mark(&self) -> Mark {
        Mark(self.hidden.len())
    }

    pub fn restore(&mut self, mark: Mark) {
        for (key, earlier) in self.hidden.drain(mark.0..).rev() {
            match earlier {
                Some(meaning) => self.meanings.insert(key, meaning),
                None => self.meanings.remove(&key),
            };
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.meanings.keys()
    }
}
