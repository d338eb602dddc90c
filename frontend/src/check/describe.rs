//! What an editor asks of the first check. An error may have kept the checker from any part of the program.

use super::{Checker, FrameId};
use crate::names::tree::{BindingId, NodeId, Symbol};
use crate::types::{Head, Names};

impl Checker<'_> {
    pub fn is_function(&self, binding: BindingId) -> bool {
        let entry = self.frames[FrameId::ROOT].bindings.get(&binding);
        entry.is_some_and(|entry| matches!(self.solver.head(entry.ty), Some(Head::Function(_))))
    }

    pub fn show_if_checked(&self, node: NodeId) -> Option<String> {
        self.frames[FrameId::ROOT].types.contains_key(&node).then(|| self.show_node(node))
    }

    /// The fields that the expression is known to have, with their types.
    pub fn show_fields(&self, record: NodeId) -> Vec<(Symbol, String)> {
        let Some(&ty) = self.frames[FrameId::ROOT].types.get(&record) else { return Vec::new() };
        let fields = self.solver.fields(ty).0.into_iter();
        fields.map(|(name, ty)| (name, self.solver.show(ty, &mut Names::default()))).collect()
    }
}
