//! Strings and chars.

use super::{Form, Generator};
use crate::types::Type;

pub const FORMS: &[Form] = &[(30, string), (10, from_string)];

fn string(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == Type::String).then(|| match g.below(8) {
        0..=1 => {
            let shown = g.type_where(Type::is_plain);
            format!("\"<${{{}}}, ${{{}}}>\"", g.expr(&shown), g.expr(ty))
        }
        2 => format!("({} ++ {})", g.expr(ty), g.expr(ty)),
        3 => {
            let shown = g.type_where(Type::is_plain);
            format!("({} : string)", g.expr(&shown))
        }
        4 => g.slice(ty),
        5 => format!("join({}, \"-\")", g.expr(&ty.list())),
        6 => format!("filter({}, {})", g.expr(ty), g.callback(&[Type::Char], &Type::Bool)),
        _ => format!("{}({})", g.pick(&["reverse", "trim", "toUpperCase"]), g.expr(ty)),
    })
}

fn from_string(g: &mut Generator, ty: &Type) -> Option<String> {
    Some(match ty {
        Type::Char if g.one_in(2) => format!("((100 + {}) : char)", g.small(20)),
        Type::Char => format!("({} ++ \"λx\")[{}]", g.expr(&Type::String), g.below(2)),
        Type::List(element) if **element == Type::Char => format!("({} : [char])", g.expr(&Type::String)),
        Type::List(element) if **element == Type::String => format!("split({}, \",\")", g.expr(element)),
        _ => return None,
    })
}
