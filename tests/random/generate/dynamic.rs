//! Lazy values, tasks and `any`. A task that may print is awaited before anything else happens, so the
//! output stays in one order.

use super::{Form, Generator};
use crate::types::Type;

pub const FORMS: &[Form] = &[(2, lazy), (1, task), (1, racing_tasks), (2, through_any), (3, any_operator)];

fn lazy(g: &mut Generator, ty: &Type) -> Option<String> {
    let name = g.fresh("l");
    let definition = if ty.is_concrete() && g.one_in(2) {
        format!("let {name}: lazy<{ty}> = ${{ {} }}", g.narrow(ty))
    } else {
        format!("let {name} = ${{ {} }}", g.expr(ty))
    };
    let (condition, other) = (g.expr(&Type::Bool), g.expr(ty));
    Some(format!("({{ {definition}; if {condition} then [eval({name}), eval({name})][1] else {other} }})"))
}

fn task(g: &mut Generator, ty: &Type) -> Option<String> {
    let name = g.fresh("p");
    Some(format!("({{ let async {name} = ({{ {} }}); await({name}) }})", g.expr(ty)))
}

/// Several threads extend and update one list at once.
fn racing_tasks(g: &mut Generator, ty: &Type) -> Option<String> {
    let (shared, item) = (g.fresh("s"), g.expr(ty));
    let work = format!("(k) -> set({shared} ++ [{shared}[0]], 0, {shared}[1])[k]");
    Some(format!("({{ let {shared} = fill(2, {item}); parMap([0, 1, 2], {work})[2] }})"))
}

fn through_any(g: &mut Generator, ty: &Type) -> Option<String> {
    ty.is_concrete().then(|| {
        let (value, name) = (g.narrow(ty), g.fresh("a"));
        format!("({{ let {name} = {value}; let boxed: any = {name}; let back: {ty} = boxed; back }})")
    })
}

fn any_operator(g: &mut Generator, ty: &Type) -> Option<String> {
    let (operands, operator) = match ty {
        Type::Number(_) => (ty.clone(), g.pick(&["+", "-", "*"])),
        Type::String => (Type::String, "++"),
        Type::Bool => (g.type_where(Type::is_plain), g.pick(&["==", "!="])),
        _ => return None,
    };
    let ((left, right), name) = (g.pair(&operands), g.fresh("a"));
    Some(format!("({{ let {name}: any = {left}; let result: {ty} = {name} {operator} {right}; result }})"))
}
