//! What an entry of a session does besides running: it reads earlier entries' values, keeps its
//! own, and shows its results.

use vec3_ir::high::{Comparison, Global, GlobalId, Op, Operand};
use vec3_runtime::Storage;

use super::bindings::Place;
use super::write::Style;
use super::{Lowerer, Value};
use crate::check::FrameId;
use crate::names::tree::{BindingId, Expr, Kept, Reached};
use crate::types::Concrete;

/// How many characters of a result are shown.
const MAX_SHOWN: Operand = Operand::Int(4_000);

fn holds_function(ty: &Concrete) -> bool {
    matches!(ty, Concrete::Function(_)) || ty.parts().iter().any(holds_function)
}

impl<'a> Lowerer<'a> {
    pub(super) fn recall(&mut self, reached: Reached<'a>) {
        for (binding, kept) in reached.kept {
            let global = self.global_for(binding, kept);
            self.places.insert((FrameId::ROOT, binding), Place::Kept(global, kept.ty.clone()));
        }
        for definition in reached.definitions {
            definition.members.iter().for_each(|member| self.define(definition, member));
        }
    }

    /// In a session, the global that keeps a top-level value.
    pub(super) fn keep(&mut self, binding: BindingId, ty: &Concrete) -> Option<GlobalId> {
        self.kept.as_ref()?;
        let kept =
            Kept { ty: ty.clone(), effects: self.checker.effects(binding), storage: Storage::default() };
        let global = self.global_for(binding, &kept);
        self.kept.as_mut()?.push((binding, kept));
        Some(global)
    }

    fn global_for(&mut self, binding: BindingId, kept: &Kept) -> GlobalId {
        let (name, ty) = (self.program.bindings[binding].name.text.clone(), self.layout(&kept.ty));
        self.globals.push(Global { name, ty, address: Some(kept.storage.address()) })
    }

    pub(super) fn show(&mut self, expr: &'a Expr, with_type: bool) {
        let value = self.value(expr);
        match with_type {
            _ if value.ty == Concrete::unit() => {}
            false => self.print(&[value]),
            true => {
                let parts =
                    [self.brief(value), self.words(&format!(": {}", self.checker.show_node(expr.id)))];
                self.print(&parts);
            }
        }
    }

    pub(super) fn announce(&mut self, binding: BindingId) {
        let name = self.program.bindings[binding].shown_name();
        let parts = match self.places[&(FrameId::ROOT, binding)].clone() {
            Place::Slot(slot, ty) => {
                let shown = match ty {
                    _ if holds_function(&ty) => Some(self.checker.show_concrete(&ty)),
                    _ => self.checker.show_binding(binding),
                };
                let value = Value { operand: self.read_slot(slot), ty };
                vec![self.words(&format!("{name} : {} =", shown.unwrap_or_default())), self.brief(value)]
            }
            _ => vec![
                self.words(&format!("{name} : {}", self.checker.show_binding(binding).unwrap_or_default())),
            ],
        };
        self.print(&parts);
    }

    fn words(&mut self, text: &str) -> Value {
        Value { operand: self.text(text), ty: Concrete::Text }
    }

    /// The value's text, short enough for a screen.
    fn brief(&mut self, value: Value) -> Value {
        let text = self.joined_text(&[value], Style::Brief);
        let length = self.length(text.operand);
        let is_long = self.compare(Comparison::Less, MAX_SHOWN, length);
        let operand = self.update_if(is_long, text.operand, |this| {
            let start = Op::Slice { list: text.operand, start: Operand::Int(0), count: MAX_SHOWN };
            let list = this.push_value(Concrete::Text, start).operand;
            this.push_value(Concrete::Text, Op::Append { list, item: Operand::Char('…') }).operand
        });
        Value { operand, ..text }
    }
}
