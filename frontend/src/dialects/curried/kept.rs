//! The values that a session has computed.
//!
//! Definitions come in any order, so an entry is resolved together with all before it, and may
//! change what an earlier one means: it can define a name that was missing, or add an equation.
//! A definition's *stamp* is a hash of its place and of the stamps of all that it mentions. While
//! that stays the same, so does its value.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use super::form::Place;
use super::tree::{BinderId, Imported, Program};

pub type Stamp = u64;

#[derive(Default)]
pub struct Kept {
    /// A file is read once, so its definitions stay in their places.
    pub(super) imported: Imported,
    pub(super) values: FxHashMap<Stamp, Place>,
}

/// Of each top-level definition.
pub(super) fn stamps(program: &Program) -> FxHashMap<BinderId, Stamp> {
    let constructors: usize = program.types.iter().map(|data| data.constructors.len()).sum();
    let mut stamps = FxHashMap::default();
    // Code that writes a value has the names of the constructors of its time, and of no later ones.
    let mut writers = FxHashSet::default();
    for group in &program.definitions.groups {
        let members = || group.members.iter().map(|&index| &program.definitions.all[index]);
        let mut hasher = DefaultHasher::new();
        members().for_each(|member| (member.name.name.span, member.clauses.len()).hash(&mut hasher));
        for mentioned in &group.mentions {
            (program.binders[*mentioned].name.span, stamps.get(mentioned)).hash(&mut hasher);
        }
        let writes = group.writes || group.mentions.iter().any(|mentioned| writers.contains(mentioned));
        for member in members() {
            let (binder, mut hasher) = (member.name.binder(), hasher.clone());
            member.name.name.span.hash(&mut hasher);
            if writes && program.binders[binder].may_hold_function {
                writers.insert(binder);
                (member.arity() == 0).then_some(constructors).hash(&mut hasher);
            }
            stamps.insert(binder, hasher.finish());
        }
    }
    stamps
}
