//! Gives each export its type in C, or says why it has none.

use vec3_ir::export::{self, CType, Parameter};

use super::{Checker, FrameId};
use crate::diagnostic::Diagnostic;
use crate::names::c_names;
use crate::names::tree::Export;
use crate::types::{Concrete, Level};

const TYPES: &str =
    "C can take and give `int`, `float`, `bool`, `string`, `[int]` and `[float]`, and give `()`";

fn c_type(ty: &Concrete) -> Option<CType> {
    Some(match ty {
        Concrete::Bool => CType::Bool,
        Concrete::Number(Level::Int) => CType::Int,
        Concrete::Number(Level::Float) => CType::Float,
        Concrete::Text => CType::Text,
        Concrete::List(element, _) if **element == Concrete::INT => CType::Ints,
        Concrete::List(element, _) if **element == Concrete::Number(Level::Float) => CType::Floats,
        Concrete::Tuple(items) if items.is_empty() => CType::Unit,
        _ => return None,
    })
}

impl Checker<'_> {
    pub(super) fn exports(&mut self, exports: &[Export]) {
        for export in exports {
            self.infer(&export.value, None);
        }
        // After another error, a type may be unknown only because of it.
        if !self.diagnostics.iter().any(Diagnostic::is_error) {
            for export in exports {
                match self.interface(export) {
                    Ok(interface) => self.interfaces.push(interface),
                    Err(error) => self.diagnostics.push(*error),
                }
            }
        }
    }

    fn interface(&mut self, export: &Export) -> Result<export::Export, Box<Diagnostic>> {
        let name = &export.name;
        let error = |reason: &str, help: &str| {
            let message = format!("cannot export `{}`: {reason}", name.text);
            Box::new(Diagnostic::error(name.span, message).help(help))
        };
        let ty = self.type_of_node(FrameId::ROOT, export.value.id);
        let Concrete::Function(parts) = &ty else {
            let help = format!("export a function that gives it: `export let {} = () -> …`", name.text);
            return Err(error("it is not a function", &help));
        };
        // The least solution would silently choose the narrowest of its types.
        let general = self.show_binding(export.binding).unwrap_or_default();
        if !export.is_declared && general != self.show_concrete(&ty) {
            let help = format!(
                "write the types of its parameters, as in `(x: float)`, or `export let {}: (float) -> float = …`",
                name.text
            );
            return Err(error(&format!("it is generic, `{general}`, and a C function has one type"), &help));
        }
        let mut convert = |part: &str, ty: &Concrete, is_result: bool| {
            c_type(ty).filter(|&ty| is_result || ty != CType::Unit).ok_or_else(|| match ty {
                _ if *ty == Concrete::Never || ty.parts() == [Concrete::Never] => {
                    error(&format!("{part} has no one type"), &format!("write its type; {TYPES}"))
                }
                _ => {
                    error(&format!("{part} is `{}`, which C has no type for", self.show_concrete(ty)), TYPES)
                }
            })
        };
        let (result, given) = parts.split_last().expect("a function has a result");
        let mut taken = vec![export::Export::RESULT_LENGTH.to_owned()];
        let mut parameters = Vec::new();
        for (index, ty) in given.iter().enumerate() {
            let own = export.parameters.get(index).and_then(Option::as_deref);
            let part = own.map_or(format!("parameter {}", index + 1), |own| format!("the parameter `{own}`"));
            let ty = convert(&part, ty, false)?;
            let own = own.filter(|own| c_names::suits_parameter(own));
            let mut name = own.map_or(format!("argument{}", index + 1), str::to_owned);
            while taken.contains(&name) || taken.contains(&export::Export::length_name(&name)) {
                name.push('_');
            }
            taken.extend(ty.is_list().then(|| export::Export::length_name(&name)));
            taken.push(name.clone());
            parameters.push(Parameter { name, ty });
        }
        let result = convert("its result", result, true)?;
        Ok(export::Export { name: name.text.clone(), doc: export.doc.clone(), parameters, result })
    }
}
