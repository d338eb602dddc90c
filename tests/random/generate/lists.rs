//! Building, reading and updating lists, and the prelude's functions on them.

use std::slice::from_ref;

use super::{Form, Generator};
use crate::types::{INT, Type, commas};

pub const FORMS: &[Form] = &[(20, edit), (16, pipeline), (8, range), (3, element), (4, quantifier)];

impl Generator {
    pub(super) fn list_literal(&mut self, element: &Type) -> String {
        if self.one_in(12) {
            return if element.is_concrete() {
                format!("({{ let none: [{element}] = []; none }})")
            } else {
                format!("fill(0, {})", self.expr(element))
            };
        }
        let mut items = self.several(3, |g| g.narrow(element));
        let place = self.below(items.len() + 1);
        items.insert(place, self.expr(element));
        match element {
            // A literal's rows of numbers must have one length, unless it is annotated.
            Type::List(_) if element.is_concrete() && items.len() > 1 => {
                format!("({{ let rows: [{element}] = [{}]; rows }})", commas(items))
            }
            Type::List(_) => format!("([{}])", items.join("] ++ [")),
            _ => format!("[{}]", commas(items)),
        }
    }

    /// Something to loop over, and the type of its elements.
    pub(super) fn source(&mut self) -> (String, Type) {
        self.node(None, |g| match g.below(8) {
            0..=2 => (g.range(), INT),
            3 => (g.expr(&Type::String), Type::Char),
            choice => {
                let known = g.path_where(|ty| matches!(ty, Type::List(_))).filter(|_| choice > 4);
                let element = known.map_or_else(|| g.some_type(), |(_, list)| list.parts()[0].clone());
                (g.expr(&element.list()), element)
            }
        })
    }

    fn range(&mut self) -> String {
        match self.below(5) {
            0..=1 => format!("[1..{}]", 2 + self.below(3)),
            2 => format!("[{}..{}]", self.small(2), self.small(5)),
            3 => format!("range({}, {})", self.small(2), self.small(6)),
            _ => format!("range({}, {}, {})", self.small(5), self.small(5), self.pick(&["2", "-1", "-3"])),
        }
    }

    /// An index into `list`, which is not empty. It is never a constant, which could be rejected.
    pub(super) fn index(&mut self, list: &str) -> String {
        match self.below(3) {
            _ if self.dares() => format!("abs({})", self.expr(&INT)),
            0 => format!("len({list}) - 1"),
            1 => format!("len({list}) / 2"),
            _ => format!("mod({}, len({list}))", self.expr(&INT)),
        }
    }

    pub(super) fn slice(&mut self, ty: &Type) -> String {
        let (whole, name) = (self.expr(ty), self.fresh("u"));
        let cut = if self.dares() {
            format!("id({})", self.small(5))
        } else {
            format!("mod({}, len({name}) + 1)", self.expr(&INT))
        };
        let bounds = self.pick(&["cut..", "..cut", "cut / 2..cut"]);
        format!("({{ let {name} = {whole}; let cut = {cut}; {name}[{bounds}] }})")
    }
}

fn edit(g: &mut Generator, ty: &Type) -> Option<String> {
    let Type::List(element) = ty else { return None };
    let (old, new) = g.split(element);
    Some(match g.below(7) {
        0 => format!("({} :: {})", g.expr(&new), g.expr(&old.list())),
        1 => format!("({} ++ [{}])", g.expr(&old.list()), g.expr(&new)),
        2 => format!("({} ++ {})", g.expr(&old.list()), g.expr(&new.list())),
        3 => g.slice(ty),
        4 => format!("(match {} {{ _ :: rest -> rest, none -> none }})", g.expr(ty)),
        _ => {
            let (list, name) = (g.expr(&old.list()), g.fresh("u"));
            let changed = format!("set({name}, {}, {})", g.index(&name), g.expr(&new));
            format!("({{ let {name} = {list}; if len({name}) == 0 then {name} else {changed} }})")
        }
    })
}

fn pipeline(g: &mut Generator, ty: &Type) -> Option<String> {
    let Type::List(element) = ty else { return None };
    Some(match (g.below(9), &**element) {
        (0..=2, _) => {
            let (source, from) = g.source();
            format!("map({source}, {})", g.callback(&[from], element))
        }
        (3..=4, _) => format!("filter({}, {})", g.expr(ty), g.callback(from_ref(element), &Type::Bool)),
        (5, _) => {
            let ((left, a), (right, b)) = (g.source(), g.source());
            format!("zipWith({left}, {right}, {})", g.callback(&[a, b], element))
        }
        (6, _) => format!("fill({}, {})", g.below(4), g.expr(element)),
        (_, Type::Tuple(parts)) if parts.len() == 2 && parts[0] == INT => {
            format!("enumerate({})", g.expr(&parts[1].list()))
        }
        (_, Type::Tuple(parts)) if parts.len() == 2 => {
            format!("zip({}, {})", g.expr(&parts[0].list()), g.expr(&parts[1].list()))
        }
        (7, _) if element.is_ordered() => format!("sort({})", g.expr(ty)),
        _ => format!("reverse({})", g.expr(ty)),
    })
}

fn range(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == INT.list()).then(|| g.range())
}

fn element(g: &mut Generator, ty: &Type) -> Option<String> {
    let (list, name) = (g.expr(&ty.list()), g.fresh("u"));
    let read = match g.below(4) {
        0 => format!("head({name})"),
        1 if ty.is_ordered() => format!("{}({name})", g.pick(&["minimum", "maximum"])),
        _ => format!("{name}[{}]", g.index(&name)),
    };
    let guarded =
        if g.dares() { read } else { format!("if len({name}) > 0 then {read} else {}", g.narrow(ty)) };
    Some(format!("({{ let {name} = {list}; {guarded} }})"))
}

fn quantifier(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == Type::Bool).then(|| {
        let (source, element) = g.source();
        let test = g.callback(&[element], ty);
        match g.pick(&["anyAre", "allAre", "any", "all"]) {
            name @ ("any" | "all") => format!("{name}(map({source}, {test}))"),
            name => format!("{name}({source}, {test})"),
        }
    })
}
