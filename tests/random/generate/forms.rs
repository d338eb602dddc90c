//! Expressions that can have any type, and conditions.

use super::{Form, Generator, select};
use crate::types::{FIELDS, Type};

pub const FORMS: &[Form] = &[
    (6, |g, ty| Some(g.literal(ty))),
    (8, Generator::variable),
    (3, branch),
    (3, block),
    (1, annotated),
    (1, projection),
    (10, update),
    (2, |g, ty| ty.is_plain().then(|| format!("traced({})", g.expr(ty)))),
    (1, failure),
    (30, condition),
];

fn branch(g: &mut Generator, ty: &Type) -> Option<String> {
    let (condition, (yes, no)) = (g.expr(&Type::Bool), g.pair(ty));
    Some(if g.one_in(4) {
        format!("({yes} if {condition} else {no})")
    } else {
        format!("(if {condition} then {yes} else {no})")
    })
}

fn block(g: &mut Generator, ty: &Type) -> Option<String> {
    g.scoped(|g| {
        let mut lines = g.several(2, Generator::statement).concat();
        lines.push(g.expr(ty));
        Some(format!("({{ {} }})", lines.join("; ")))
    })
}

fn annotated(g: &mut Generator, ty: &Type) -> Option<String> {
    ty.is_concrete().then(|| format!("({{ let wide: {ty} = {}; wide }})", g.narrow(ty)))
}

fn projection(g: &mut Generator, ty: &Type) -> Option<String> {
    let index = g.below(2);
    let mut parts = vec![g.some_type()];
    parts.insert(index, ty.clone());
    let whole = if g.one_in(2) { Type::Record(parts) } else { Type::Tuple(parts) };
    Some(select(&format!("({})", g.expr(&whole)), &whole, index))
}

fn update(g: &mut Generator, ty: &Type) -> Option<String> {
    let Type::Record(fields) = ty else { return None };
    let index = g.below(fields.len());
    Some(format!("{{{} with {} = {}}}", g.expr(ty), FIELDS[index], g.expr(&fields[index])))
}

fn failure(g: &mut Generator, ty: &Type) -> Option<String> {
    g.one_in(8).then(|| format!("(if {} then {} else error(\"no\"))", g.expr(&Type::Bool), g.expr(ty)))
}

fn condition(g: &mut Generator, ty: &Type) -> Option<String> {
    if *ty != Type::Bool {
        return None;
    }
    let (operands, operator) = match g.below(6) {
        0..=2 => (g.type_where(Type::is_ordered), g.pick(&["<", "<=", ">", ">="])),
        3 => (g.type_where(Type::is_plain), g.pick(&["==", "!="])),
        4 => (Type::Bool, g.pick(&["&&", "||"])),
        _ => return Some(format!("(!{})", g.expr(ty))),
    };
    let (left, right) = g.pair(&operands);
    Some(format!("({left} {operator} {right})"))
}
