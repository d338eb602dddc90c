//! Makes well-typed programs, from the type that is wanted down to the leaves.
//!
//! - `expr(ty)` has exactly the type `ty`, and needs no brackets around it. Widening is tested by giving
//!   `narrow(ty)` to places that must widen it, and by `split`, whose two types must meet in `ty`.
//! - Programs end soon: loops and recursion follow a short range or a value that exists, and a state that
//!   can grow is used just once in each round (see `step`).
//! - What may fail at run time is rare, so most programs reach their end.
//!
//! A new construct is a function in one of the `FORMS` tables. A new type also needs a case in `Type`,
//! `any_type` and `literal`.

mod data;
mod dynamic;
mod forms;
mod functions;
mod kernels;
mod lists;
mod loops;
mod numbers;
mod statements;
mod text;

use std::rc::Rc;

use crate::choices::{Choices, mix};
use crate::types::{Declaration, FIELDS, INT, LEVELS, Type, commas};
use functions::Signature;
pub use statements::TYPE_MARK;

pub const DEPTH: u32 = 4;

/// How often to try it, and a way to make an expression. It gives `None` for a type that it cannot make.
type Form = (usize, fn(&mut Generator, &Type) -> Option<String>);

const FORMS: &[&[Form]] = &[
    forms::FORMS,
    numbers::FORMS,
    text::FORMS,
    lists::FORMS,
    loops::FORMS,
    data::FORMS,
    functions::FORMS,
    dynamic::FORMS,
    kernels::FORMS,
];

struct Generator {
    choices: Choices,
    scope: Vec<Binding>,
    declarations: Vec<Rc<Declaration>>,
    names: usize,
}

#[derive(Clone)]
struct Binding {
    name: String,
    key: u64,
    meaning: Meaning,
}

#[derive(Clone)]
enum Meaning {
    Value(Type),
    /// Only ever called, because as a value its type depends on its use.
    Function(Signature),
}

pub fn program(choices: Choices, room: usize) -> (String, Choices) {
    let mut generator = Generator { choices, scope: Vec::new(), declarations: Vec::new(), names: 0 };
    (generator.top_level(room), generator.choices)
}

impl Generator {
    fn below(&mut self, count: usize) -> usize {
        self.choices.below(count)
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    /// Whether to do something that may well fail at run time.
    fn dares(&mut self) -> bool {
        self.one_in(40)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Picks by the items' keys, so the pick stays the same when shrinking removes other items.
    fn pick_keyed<T>(&mut self, items: Vec<(u64, T)>) -> Option<T> {
        let salt = self.choices.key();
        items.into_iter().max_by_key(|(key, _)| mix(*key, salt)).map(|(_, item)| item)
    }

    fn node<T>(&mut self, ty: Option<&Type>, make: impl FnOnce(&mut Self) -> T) -> T {
        let parent = self.choices.enter(ty);
        let made = make(self);
        self.choices.leave(parent);
        made
    }

    /// Makes up to `most` things, any of which shrinking may leave out.
    fn several<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..most).filter_map(|_| self.node(None, |g| (g.below(3) > 0).then(|| make(g)))).collect()
    }

    fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let made = make(self);
        self.scope.truncate(outer);
        made
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn define(&mut self, name: &str, meaning: Meaning) {
        self.scope.push(Binding { name: name.to_owned(), key: self.choices.key(), meaning });
    }

    fn bind(&mut self, ty: &Type) -> String {
        let name = self.fresh("v");
        self.define(&name, Meaning::Value(ty.clone()));
        name
    }

    /// The variables in scope and their fields, at any depth.
    fn paths(&self) -> Vec<(u64, (String, Type))> {
        let mut paths = Vec::new();
        for binding in &self.scope {
            if let Meaning::Value(ty) = &binding.meaning {
                paths.push((binding.key, (binding.name.clone(), ty.clone())));
            }
        }
        let mut next = 0;
        while let Some((key, (path, ty))) = paths.get(next).cloned() {
            if let Type::Tuple(parts) | Type::Record(parts) = &ty {
                for (i, part) in parts.iter().enumerate() {
                    paths.push((mix(key, i as u64), (select(&path, &ty, i), part.clone())));
                }
            }
            next += 1;
        }
        paths
    }

    fn path_where(&mut self, test: impl Fn(&Type) -> bool) -> Option<(String, Type)> {
        let paths = self.paths().into_iter().filter(|(_, (_, ty))| test(ty)).collect();
        self.pick_keyed(paths)
    }

    fn variable(&mut self, ty: &Type) -> Option<String> {
        self.path_where(|found| found == ty).map(|(path, _)| path)
    }

    fn expr(&mut self, ty: &Type) -> String {
        self.node(Some(ty), |g| {
            while g.choices.may_nest() {
                let forms = || FORMS.iter().copied().flatten();
                let ticket = g.below(forms().map(|form| form.0).sum());
                let form = forms().flat_map(|form| std::iter::repeat_n(form.1, form.0)).nth(ticket);
                if let Some(text) = form.expect("the ticket is below the total weight")(g, ty) {
                    return text;
                }
            }
            let variable = if g.below(5) > 0 { g.variable(ty) } else { None };
            variable.unwrap_or_else(|| g.literal(ty))
        })
    }

    fn literal(&mut self, ty: &Type) -> String {
        match ty {
            Type::Number(level) => self.number(*level),
            Type::Bool => self.pick(&["true", "false"]).into(),
            Type::Char => self.pick(&["'a'", "'Z'", "'0'", "'é'", "'∑'", "'😀'"]).into(),
            Type::String => self.pick(&["\"\"", "\"a\"", "\"b, c\"", "\"πé😀\"", r#""\"%s\\""#]).into(),
            Type::Unit => "()".into(),
            Type::List(element) => self.list_literal(element),
            Type::Tuple(parts) | Type::Record(parts) => {
                let parts = parts.iter().map(|part| self.expr(part)).collect();
                assemble(ty, parts)
            }
            Type::Data(data, _) => self.construction(data, ty),
            Type::Function(parameters, result) => self.closure(parameters, result),
            Type::Variable { witness, .. } => witness.clone(),
        }
    }

    /// A type that widens to `ty`.
    fn narrower(&mut self, ty: &Type) -> Type {
        match ty {
            Type::Number(level) => Type::Number(self.pick(&LEVELS[..=*level as usize])),
            Type::Variable { numeric: true, .. } if self.one_in(2) => INT,
            Type::List(_) | Type::Tuple(_) | Type::Record(_) => ty.map_parts(|part| self.narrower(part)),
            _ => ty.clone(),
        }
    }

    fn narrow(&mut self, ty: &Type) -> String {
        let narrower = self.node(None, |g| if g.one_in(2) { g.narrower(ty) } else { ty.clone() });
        self.expr(&narrower)
    }

    /// Two types whose narrowest common type is `ty`.
    fn split(&mut self, ty: &Type) -> (Type, Type) {
        if let Type::List(_) | Type::Tuple(_) | Type::Record(_) = ty {
            let mut seconds = Vec::new();
            let first = ty.map_parts(|part| {
                let (first, second) = self.split(part);
                seconds.insert(0, second);
                first
            });
            return (first, ty.map_parts(|_| seconds.pop().expect("each part was split")));
        }
        self.node(None, |g| match g.below(3) {
            0 => (ty.clone(), ty.clone()),
            1 => (ty.clone(), g.narrower(ty)),
            _ => (g.narrower(ty), ty.clone()),
        })
    }

    fn pair(&mut self, ty: &Type) -> (String, String) {
        let (first, second) = self.split(ty);
        (self.expr(&first), self.expr(&second))
    }

    /// Often a type that is in scope, so that variables are used.
    fn some_type(&mut self) -> Type {
        self.node(None, |g| {
            let known = if g.one_in(2) { g.path_where(|_| true) } else { None };
            match known {
                Some((_, Type::List(element))) if g.one_in(2) => *element,
                Some((_, ty)) => ty,
                None => g.any_type(2),
            }
        })
    }

    fn type_where(&mut self, test: impl Fn(&Type) -> bool) -> Type {
        (0..4).map(|_| self.some_type()).find(test).unwrap_or(INT)
    }

    fn any_type(&mut self, depth: u32) -> Type {
        let inner = |g: &mut Self| g.node(None, |g| g.any_type(depth - 1));
        match self.below(if depth == 0 { 10 } else { 21 }) {
            0..=1 => INT,
            2..=6 => Type::Number(self.pick(&LEVELS)),
            7 => Type::String,
            8..=9 => self.pick(&[Type::Bool, Type::Bool, Type::String, Type::Char, Type::Unit]),
            10..=14 => inner(self).list(),
            15 => Type::Tuple((0..2 + self.below(2)).map(|_| inner(self)).collect()),
            16..=17 => Type::Record((0..1 + self.below(3)).map(|_| inner(self)).collect()),
            18..=19 => {
                let argument = inner(self);
                self.data_type(argument)
            }
            _ => Type::Function((0..self.below(3)).map(|_| inner(self)).collect(), Box::new(inner(self))),
        }
    }
}

/// A tuple or record, or its pattern.
fn assemble(ty: &Type, parts: Vec<String>) -> String {
    if let Type::Record(_) = ty {
        format!("{{{}}}", commas(FIELDS.iter().zip(parts).map(|(name, part)| format!("{name} = {part}"))))
    } else {
        format!("({})", commas(parts))
    }
}

fn select(whole: &str, ty: &Type, index: usize) -> String {
    if let Type::Record(_) = ty { format!("{whole}.{}", FIELDS[index]) } else { format!("{whole}[{index}]") }
}
