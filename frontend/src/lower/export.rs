//! Keeps each exported function as a closure in a global, where a call from C finds it.

use vec3_ir::export::Export;
use vec3_ir::high::{Global, GlobalId, Op, TypeId};

use super::Lowerer;
use crate::types::Concrete;

impl Lowerer<'_> {
    pub(super) fn exports(&mut self) -> Vec<(Export, GlobalId)> {
        let interfaces = std::mem::take(&mut self.checker.interfaces);
        let exports = self.program.exports.iter().zip(interfaces).map(|(export, interface)| {
            let value = self.value(&export.value);
            // C promises no lengths, so the widening checks those that the function declares.
            let loosen = |part: &Concrete| match part {
                Concrete::List(element, _) => Concrete::List(element.clone(), None),
                other => other.clone(),
            };
            let ty = Concrete::Function(value.ty.parts().iter().map(loosen).collect());
            let (closure, ty) = (self.widen_at(value, &ty, export.name.span), self.layout(&ty));
            let global = self.globals.push(Global { name: export.name.text.clone(), ty, address: None });
            self.push(TypeId::UNIT, Op::SetGlobal(global, closure));
            (interface, global)
        });
        exports.collect()
    }
}
