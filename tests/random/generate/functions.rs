//! Closures, named and generic functions, and calls.

use super::{Form, Generator, Meaning};
use crate::types::{LEVELS, Type, commas};

pub const FORMS: &[Form] = &[(12, call_named), (8, call_variable), (2, call_expression)];

#[derive(Clone)]
pub struct Signature {
    /// The `Type::Variable` that each call chooses anew.
    variable: Option<Type>,
    /// Each one's type, and whether it is annotated and so widens its argument.
    parameters: Vec<(Type, bool)>,
    result: Type,
}

impl Generator {
    /// A lambda whose type does not depend on its use.
    pub(super) fn closure(&mut self, parameters: &[Type], result: &Type) -> String {
        self.scoped(|g| {
            let names = commas(parameters.iter().map(|ty| g.parameter(ty, ty.is_concrete())));
            format!("(({names}) -> {})", g.expr(result))
        })
    }

    /// A function for a place that calls it with just these types.
    pub(super) fn callback(&mut self, parameters: &[Type], result: &Type) -> String {
        if self.one_in(5) {
            return self.expr(&Type::Function(parameters.to_vec(), Box::new(result.clone())));
        }
        self.scoped(|g| {
            let names = commas(parameters.iter().map(|ty| g.binder(ty)));
            let body = g.expr(result);
            let traces = result.is_plain() && g.one_in(6);
            if traces { format!("(({names}) -> traced({body}))") } else { format!("(({names}) -> {body})") }
        })
    }

    fn parameter(&mut self, ty: &Type, annotated: bool) -> String {
        if annotated { format!("{}: {ty}", self.bind(ty)) } else { self.binder(ty) }
    }

    /// Defines a function, and shows what some calls of it give.
    pub(super) fn function_definition(&mut self) -> Vec<String> {
        let name = self.fresh("f");
        let (text, signature) = self.scoped(Self::function);
        self.define(&name, Meaning::Function(signature.clone()));
        let calls = self.several(if signature.variable.is_some() { 3 } else { 1 }, |g| {
            let instance = g.instance(&signature);
            let value = g.call(&name, &instance);
            g.let_and_show(value, &instance.result)
        });
        [vec![format!("let {name} = {text}")], calls.concat()].concat()
    }

    fn function(&mut self) -> (String, Signature) {
        let (mut names, mut parameters) = (Vec::new(), Vec::new());
        let variable = self.one_in(2).then(|| {
            let witness = self.fresh("w");
            let variable = Type::Variable { witness: witness.clone(), numeric: self.below(3) > 0 };
            self.define(&witness, Meaning::Value(variable.clone()));
            names.push(witness);
            parameters.push((variable.clone(), false));
            variable
        });
        let related = |g: &mut Self| match (&variable, g.below(7)) {
            (Some(ty), 1..=2) => ty.clone(),
            (Some(ty), 3) => ty.list(),
            (Some(ty), 4) => Type::Record(vec![g.some_type(), ty.clone()]),
            (Some(ty), 5) => g.data_type(ty.clone()),
            _ => g.some_type(),
        };
        self.several(3, |g| {
            let ty = related(g);
            let annotated = ty.is_concrete() && g.one_in(2);
            names.push(g.parameter(&ty, annotated));
            parameters.push((ty, annotated));
        });
        let result = related(self);
        let text = if result.is_concrete() && self.one_in(3) {
            format!("({}): {result} {{ {} }}", commas(names), self.narrow(&result))
        } else {
            format!("({}) -> {}", commas(names), self.expr(&result))
        };
        (text, Signature { variable, parameters, result })
    }

    fn instance(&mut self, signature: &Signature) -> Signature {
        let argument = match signature.variable {
            Some(Type::Variable { numeric: true, .. }) => Type::Number(self.pick(&LEVELS)),
            _ => self.type_where(Type::is_plain),
        };
        signature.at(&argument)
    }

    fn call(&mut self, function: &str, signature: &Signature) -> String {
        let arguments = signature.parameters.iter();
        let arguments = arguments.map(|(ty, widens)| if *widens { self.narrow(ty) } else { self.expr(ty) });
        format!("{function}({})", commas(arguments))
    }
}

impl Signature {
    fn of_closure(parameters: &[Type], result: &Type) -> Signature {
        let parameters = parameters.iter().map(|ty| (ty.clone(), false)).collect();
        Signature { variable: None, parameters, result: result.clone() }
    }

    fn at(&self, argument: &Type) -> Signature {
        let Some(variable) = &self.variable else { return self.clone() };
        let parameters = self.parameters.iter().map(|(ty, widens)| (ty.replace(variable, argument), *widens));
        let result = self.result.replace(variable, argument);
        Signature { variable: None, parameters: parameters.collect(), result }
    }

    fn giving(&self, ty: &Type) -> Option<Signature> {
        let numeric = matches!(self.variable, Some(Type::Variable { numeric: true, .. }));
        let allowed = |argument: &&Type| if numeric { argument.is_number() } else { argument.is_plain() };
        ty.closure().into_iter().filter(allowed).map(|part| self.at(part)).find(|found| found.result == *ty)
    }
}

fn call_named(g: &mut Generator, ty: &Type) -> Option<String> {
    let fitting = g.scope.iter().filter_map(|binding| match &binding.meaning {
        Meaning::Function(signature) => Some((binding.key, (binding.name.clone(), signature.giving(ty)?))),
        Meaning::Value(_) => None,
    });
    let (name, signature) = g.pick_keyed(fitting.collect())?;
    Some(g.call(&name, &signature))
}

fn call_variable(g: &mut Generator, ty: &Type) -> Option<String> {
    let found = g.path_where(|found| matches!(found, Type::Function(_, result) if **result == *ty))?;
    let (path, Type::Function(parameters, _)) = found else { return None };
    Some(g.call(&path, &Signature::of_closure(&parameters, ty)))
}

fn call_expression(g: &mut Generator, ty: &Type) -> Option<String> {
    let parameters = g.several(2, Generator::some_type);
    if parameters.len() == 1 && g.one_in(2) {
        return Some(format!("({} |> {})", g.expr(&parameters[0]), g.callback(&parameters, ty)));
    }
    let function = g.expr(&Type::Function(parameters.clone(), Box::new(ty.clone())));
    Some(g.call(&function, &Signature::of_closure(&parameters, ty)))
}
