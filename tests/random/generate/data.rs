//! Data types, patterns and matches.

use std::rc::Rc;

use super::{Form, Generator, assemble};
use crate::types::{Declaration, Field, INT, Type, commas};

pub const FORMS: &[Form] = &[(4, matching), (1, traversal)];

fn applied(constructor: &str, fields: Vec<String>) -> String {
    if fields.is_empty() { constructor.to_owned() } else { format!("{constructor}({})", commas(fields)) }
}

impl Generator {
    /// Declares the program's data types, and gives each one's name and text.
    pub(super) fn declare_types(&mut self) -> Vec<(String, String)> {
        let constructors = vec![("Some".into(), vec![Field::Argument]), ("None".into(), Vec::new())];
        self.declarations.push(Rc::new(Declaration { name: "Option".into(), generic: true, constructors }));
        [("Tree", true), ("Term", false)]
            .map(|(name, generic)| self.node(None, |g| g.declare(name, generic)))
            .into()
    }

    fn declare(&mut self, name: &str, generic: bool) -> (String, String) {
        let fixed = |g: &mut Self| Field::Fixed(Some(g.any_type(1)).filter(Type::is_plain).unwrap_or(INT));
        let mut all = vec![if generic { vec![Field::Argument] } else { self.several(2, fixed) }];
        all.extend(self.several(4, |g| {
            g.several(3, |g| match g.below(4) {
                0 if generic => Field::Argument,
                0..=1 => fixed(g),
                _ => Field::Recursive,
            })
        }));
        let constructors: Vec<_> = (0..).zip(all).map(|(i, fields)| (format!("{name}{i}"), fields)).collect();
        let own = if generic { format!("{name}<a>") } else { name.to_owned() };
        let text = |field: &Field| match field {
            Field::Argument => "a".to_owned(),
            Field::Recursive => own.clone(),
            Field::Fixed(ty) => ty.to_string(),
        };
        let cases =
            constructors.iter().map(|(name, fields)| applied(name, fields.iter().map(text).collect()));
        let text = format!("type {own} = {}", cases.collect::<Vec<_>>().join(" | "));
        self.declarations.push(Rc::new(Declaration { name: name.into(), generic, constructors }));
        (name.into(), text)
    }

    pub(super) fn data_type(&mut self, argument: Type) -> Type {
        let data = self.pick(&self.declarations.clone());
        let arguments = if data.generic { vec![argument] } else { Vec::new() };
        Type::Data(data, arguments)
    }

    pub(super) fn construction(&mut self, data: &Declaration, ty: &Type) -> String {
        let nests = self.choices.may_nest();
        let allowed = data.constructors.iter().filter(|(_, all)| nests || !all.contains(&Field::Recursive));
        let constructor = self.pick(&allowed.collect::<Vec<_>>());
        let value = self.apply_constructor(constructor, ty, None);
        if data.generic && constructor.1.iter().all(|field| matches!(field, Field::Fixed(_))) {
            // Alone it would leave the type's argument open.
            let other = self.apply_constructor(&data.constructors[0], ty, None);
            return format!("(if {} then {value} else {other})", self.expr(&Type::Bool));
        }
        value
    }

    /// `inner`, if given, becomes the first recursive field.
    pub(super) fn apply_constructor(
        &mut self,
        (name, fields): &(String, Vec<Field>),
        ty: &Type,
        mut inner: Option<&str>,
    ) -> String {
        let values = fields.iter().map(|field| match field {
            Field::Fixed(fixed) => self.narrow(fixed),
            Field::Argument => self.expr(&field.within(ty)),
            Field::Recursive => inner.take().map_or_else(|| self.expr(ty), str::to_owned),
        });
        applied(name, values.collect())
    }

    /// A pattern that cannot fail. Its names enter the scope.
    pub(super) fn binder(&mut self, ty: &Type) -> String {
        self.node(None, |g| match ty {
            Type::Tuple(parts) | Type::Record(parts) if g.one_in(2) => {
                assemble(ty, parts.iter().map(|part| g.binder(part)).collect())
            }
            _ => g.bind(ty),
        })
    }

    fn pattern(&mut self, ty: &Type, depth: u32) -> String {
        self.node(None, |g| match ty {
            _ if depth == 0 || g.below(5) == 0 => g.binder(ty),
            &INT => g.pick(&["0", "1", "2", "-1", "_"]).into(),
            Type::Bool | Type::Char | Type::String => g.literal(ty),
            Type::Tuple(parts) | Type::Record(parts) => {
                assemble(ty, parts.iter().map(|part| g.pattern(part, depth - 1)).collect())
            }
            Type::List(element) if g.one_in(2) => {
                format!("({} :: {})", g.pattern(element, depth - 1), g.pattern(ty, depth - 1))
            }
            Type::List(element) => format!("[{}]", commas(g.several(2, |g| g.pattern(element, depth - 1)))),
            Type::Data(data, _) => {
                let (name, fields) = g.pick(&data.constructors);
                applied(&name, fields.iter().map(|field| g.pattern(&field.within(ty), depth - 1)).collect())
            }
            _ => g.binder(ty),
        })
    }
}

fn matching(g: &mut Generator, ty: &Type) -> Option<String> {
    let subject = g.type_where(|ty| !ty.parts().is_empty() || matches!(ty, Type::Data(..)));
    let value = g.expr(&subject);
    let mut arms = g.several(3, |g| {
        g.scoped(|g| {
            let pattern = g.pattern(&subject, 2);
            let guard = if g.one_in(3) { format!(" if {}", g.expr(&Type::Bool)) } else { String::new() };
            format!("{pattern}{guard} -> {}", g.narrow(ty))
        })
    });
    arms.push(g.scoped(|g| format!("{} -> {}", g.binder(&subject), g.expr(ty))));
    Some(format!("(match {value} {{ {} }})", commas(arms)))
}

/// A recursive function with an arm for each constructor.
fn traversal(g: &mut Generator, ty: &Type) -> Option<String> {
    let argument = g.some_type();
    let known = g.path_where(|ty| matches!(ty, Type::Data(..)));
    let subject = known.map_or_else(|| g.data_type(argument), |(_, ty)| ty);
    let Type::Data(data, _) = &subject else { return None };
    let walk = g.fresh("walk");
    let arms = commas(data.constructors.iter().map(|(name, fields)| {
        g.scoped(|g| {
            let names: Vec<_> = fields.iter().map(|field| g.bind(&field.within(&subject))).collect();
            let (mut body, mut last) = (String::new(), None);
            for (child, _) in names.iter().zip(fields).filter(|(_, field)| **field == Field::Recursive) {
                let result = last.insert(g.fresh("s"));
                body += &format!("let {result} = {walk}({child}); ");
            }
            body += &match last {
                Some(result) => g.step(&result, ty),
                None => g.expr(ty),
            };
            format!("{} -> {{ {body} }}", applied(name, names))
        })
    }));
    Some(format!("({{ let rec {walk} = (t) -> match t {{ {arms} }}; {walk}({}) }})", g.expr(&subject)))
}
