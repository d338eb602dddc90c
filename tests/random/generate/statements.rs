//! Statements and whole programs.

use super::Generator;
use crate::types::Type;

/// A printed line `#type A #type B` gives the type that a value has, and the one that it should have.
pub const TYPE_MARK: &str = "#type";

/// A program starts with those of them that it uses.
const DEFINITIONS: [(&str, &str); 8] = [
    ("Link(", "type Chain = End | Link([int], Chain)"),
    ("weigh", "let rec weigh = (c) -> match c { Link(xs, rest) -> (sum(xs) + 3 * weigh(rest)) % 997, End -> 0 }"),
    ("Bare", "type Search<a> = Bare | Fork(Search<a>, int, a, Search<a>)"),
    (
        "grow",
        "let rec grow = (t, (i, x)) -> match t {
            Bare -> Fork(Bare, i * 5 % 7, x, Bare)
            Fork(l, key, y, r) if i * 5 % 7 < key -> Fork(grow(l, (i, x)), key, y, r)
            Fork(l, key, y, r) -> if i * 5 % 7 > key then Fork(l, key, y, grow(r, (i, x))) else if i < 4 then Fork(l, key, x, r) else t
        }",
    ),
    (
        "inOrder",
        "let rec inOrder = (t) -> match t { Bare -> [], Fork(l, _, x, r) -> inOrder(l) ++ x :: inOrder(r) }",
    ),
    ("traced", "let traced = (x) { print(\"traced\", x); x }"),
    ("nonzero", "let nonzero = (x) -> if x == 0 then 3 else x"),
    ("finite", "let finite = (x: float) -> if abs(x) < 1e9 then x else 2.5"),
];

impl Generator {
    /// Leaves out each statement that would take them past `room` bytes.
    pub(super) fn top_level(&mut self, mut room: usize) -> String {
        let mut definitions = self.declare_types();
        definitions.extend(DEFINITIONS.map(|(name, text)| (name.into(), text.into())));
        let fitting = |g: &mut Self| {
            let (outer, lines) = (g.scope.len(), g.statement());
            let Some(left) = room.checked_sub(lines.iter().map(String::len).sum()) else {
                g.scope.truncate(outer);
                return Vec::new();
            };
            room = left;
            lines
        };
        let mut lines = self.several(10, fitting).concat();
        // Whatever was done with them since, old values must be as they were.
        lines.extend(self.several(4, Self::print_variable).concat());
        for (name, text) in definitions.into_iter().rev() {
            if lines.iter().any(|line| line.contains(&name)) {
                lines.insert(0, text);
            }
        }
        lines.join("\n") + "\n"
    }

    pub(super) fn statement(&mut self) -> Vec<String> {
        match self.below(12) {
            0..=4 => {
                let ty = self.some_type();
                let value = self.expr(&ty);
                self.let_and_show(value, &ty)
            }
            5 => {
                let ty = self.some_type();
                let value = self.expr(&ty);
                vec![format!("let {} = {value}", self.binder(&ty))]
            }
            6..=8 if self.choices.may_nest() => self.function_definition(),
            9 => self.shared_update(),
            10 => self.scoped(|g| {
                let ((source, element), shown) = (g.source(), g.type_where(Type::is_plain));
                vec![format!("for {} in {source} {{ print({}) }}", g.binder(&element), g.expr(&shown))]
            }),
            _ if self.dares() => vec![format!("assert {}", self.expr(&Type::Bool))],
            _ => self.print_variable(),
        }
    }

    pub(super) fn let_and_show(&mut self, value: String, ty: &Type) -> Vec<String> {
        let name = self.bind(ty);
        let mut lines = vec![format!("let {name} = {value}")];
        // A value that nothing reads is a case too: its failures and its output must stay.
        if ty.is_plain() && !self.one_in(8) {
            lines.push(format!("print({name}, \"\\n{TYPE_MARK}\", typeOf({name}), \"{TYPE_MARK} {ty}\")"));
        }
        lines
    }

    fn print_variable(&mut self) -> Vec<String> {
        self.path_where(Type::is_plain).map(|(path, _)| format!("print({path})")).into_iter().collect()
    }

    /// Updates a value twice, and then prints it.
    fn shared_update(&mut self) -> Vec<String> {
        let ty = self.type_where(Type::is_plain);
        let ty = if ty.parts().is_empty() { ty.list() } else { ty };
        let (value, old) = (self.expr(&ty), self.bind(&ty));
        let mut lines = vec![format!("let {old} = {value}")];
        for _ in 0..2 {
            let updated = self.step(&old, &ty);
            lines.extend(self.let_and_show(updated, &ty));
        }
        lines.push(format!("print({old})"));
        lines
    }
}
