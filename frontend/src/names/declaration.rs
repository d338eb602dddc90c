//! `type` declarations. Adjacent ones may mention each other.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Resolver;
use super::annotation::{BUILT_IN, substitute};
use super::components::components;
use super::scope::{Meaning, Namespace};
use super::tree::{Annotation, Constructor, Contents, DataId, DataType, Variant};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{self, TypeBody, TypeDeclaration, TypeExpr, TypeExprKind};
use crate::types::MAX_TYPE_SIZE;

impl Resolver<'_> {
    pub(super) fn declare_types(&mut self, group: &[TypeDeclaration]) {
        let mut aliases = Vec::new();
        let mut data = Vec::new();
        for declaration in group {
            self.check_names(declaration);
            match self.variants_of(declaration, group) {
                Ok(variants) => data.push((self.announce(declaration), declaration, variants)),
                Err(body) => aliases.push((declaration, body)),
            }
        }
        self.declare_aliases(&aliases);

        let mut constructors = FxHashMap::default();
        for (id, declaration, variants) in &data {
            for (index, ast::Variant { name, fields }) in variants.iter().enumerate() {
                if let Some(first) =
                    constructors.insert(&name.text, (*id, name.span)).filter(|first| first.0 == *id)
                {
                    let error = Diagnostic::error(name.span, format!("`{}` is declared twice", name.text));
                    self.report(error.related(first.1, "first declared here"));
                }
                let fields =
                    fields.iter().map(|field| self.type_expr(field, Some(&declaration.parameters))).collect();
                self.program.data[*id].variants.push(Variant { name: name.text.clone(), fields });
                let constructor = Constructor { data: *id, variant: index };
                self.define(Namespace::Value, name, Meaning::Constructor(constructor));
            }
        }
        let declared: Vec<_> = data.iter().map(|&(id, declaration, _)| (id, declaration)).collect();
        self.analyse_recursion(&declared);
        if !self.diagnostics.iter().any(Diagnostic::is_error)
            && let Some((_, declaration)) = declared.iter().find(|(id, _)| self.unfolds_too_far(*id))
        {
            let error = Diagnostic::error(declaration.name.span, "this type is too large");
            self.report(error.help("the types that it holds get larger arguments at each level"));
        }
    }

    /// Each version of a generic type that this one holds, at any depth, will need a layout.
    fn unfolds_too_far(&self, data: DataId) -> bool {
        let (mut pending, mut seen, mut size) = (vec![(data, Rc::from([]))], FxHashSet::default(), 0);
        while let Some((data, arguments)) = pending.pop() {
            let unfolds_too_far =
                self.program.data[data].variants.iter().flat_map(|variant| &variant.fields).any(|field| {
                    substitute(field, &arguments).contains(&mut |part| {
                        // What the declaration itself writes out is not counted.
                        size += usize::from(!arguments.is_empty());
                        if let Annotation::Data(inner, own) = part
                            && !own.is_empty()
                            && seen.insert(part.clone())
                        {
                            pending.push((*inner, own.clone()));
                        }
                        size > MAX_TYPE_SIZE
                    })
                });
            if unfolds_too_far {
                return true;
            }
        }
        false
    }

    fn check_names(&mut self, declaration: &TypeDeclaration) {
        let name = &declaration.name;
        if BUILT_IN.iter().any(|(known, _)| **known == *name.text) {
            self.report(Diagnostic::error(name.span, format!("`{}` is a built-in type", name.text)));
        }
        for (index, parameter) in declaration.parameters.iter().enumerate() {
            if declaration.parameters[..index].iter().any(|earlier| earlier.text == parameter.text) {
                self.report(Diagnostic::error(
                    parameter.span,
                    format!("`{}` is declared twice", parameter.text),
                ));
            }
        }
    }

    /// The variants, or else the type that the declaration is an alias of.
    fn variants_of<'d>(
        &self,
        declaration: &'d TypeDeclaration,
        group: &[TypeDeclaration],
    ) -> Result<Vec<ast::Variant>, &'d TypeExpr> {
        let body = match &declaration.body {
            TypeBody::Variants(variants) => return Ok(variants.clone()),
            TypeBody::Alias(body) => body,
        };
        let TypeExprKind::Named { path: ast::Path { module: None, name }, arguments } = &body.kind else {
            return Err(body);
        };
        let mut names = group.iter().map(|other| &other.name).chain(&declaration.parameters);
        let is_type = name.text != declaration.name.text
            && (names.any(|other| other.text == name.text)
                || self.lookup(Namespace::Type, &name.text).is_some());
        if is_type || !arguments.is_empty() || !name.text.starts_with(char::is_uppercase) {
            return Err(body);
        }
        Ok(vec![ast::Variant { name: name.clone(), fields: Vec::new() }])
    }

    /// Brings a data type's name into scope, before its fields are known.
    fn announce(&mut self, declaration: &TypeDeclaration) -> DataId {
        let (name, parameters) = (declaration.name.text.clone(), declaration.parameters.len());
        let data = DataType { name, parameters, variants: Vec::new(), holds: Contents::default() };
        let id = self.program.data.push(data);
        let body = Annotation::Data(id, (0..parameters).map(Annotation::Parameter).collect());
        self.define(Namespace::Type, &declaration.name, Meaning::Type { parameters, body });
        id
    }

    fn declare_aliases(&mut self, aliases: &[(&TypeDeclaration, &TypeExpr)]) {
        let indexes: FxHashMap<_, _> =
            aliases.iter().enumerate().map(|(index, (alias, _))| (&alias.name.text, index)).collect();
        let mut mentions = vec![Vec::new(); aliases.len()];
        for ((_, body), mentioned) in aliases.iter().zip(&mut mentions) {
            each_name(body, &mut |name| mentioned.extend(indexes.get(name)));
        }
        for component in components(&mentions) {
            let is_cycle = component.len() > 1 || mentions[component[0]].contains(&component[0]);
            if is_cycle {
                let name = &aliases[component[0]].0.name;
                let error =
                    Diagnostic::error(name.span, format!("the alias `{}` contains itself", name.text));
                self.report(
                    error.help("a recursive type needs constructors: `type Chain = End | Link(int, Chain)`"),
                );
            }
            for (alias, body) in component.into_iter().map(|index| aliases[index]) {
                let body =
                    if is_cycle { Annotation::Error } else { self.type_expr(body, Some(&alias.parameters)) };
                let meaning = Meaning::Type { parameters: alias.parameters.len(), body };
                self.define(Namespace::Type, &alias.name, meaning);
            }
        }
    }

    /// Finds what each type holds, and rejects those that would need endless versions.
    fn analyse_recursion(&mut self, declared: &[(DataId, &TypeDeclaration)]) {
        let index_of = |id: &DataId| declared.binary_search_by_key(id, |(known, _)| *known).ok();
        let mut mentions = vec![Vec::new(); declared.len()];
        for ((id, _), mentioned) in declared.iter().zip(&mut mentions) {
            self.any_field(*id, |part| {
                if let Annotation::Data(other, _) = part {
                    mentioned.extend(index_of(other));
                }
                false
            });
        }
        for component in components(&mentions) {
            let mut holds = Contents::default();
            for &index in &component {
                self.any_field(declared[index].0, |part| {
                    let inner = if let Annotation::Data(other, _) = part {
                        self.program.data[*other].holds
                    } else {
                        holds
                    };
                    holds.functions |= inner.functions || matches!(part, Annotation::Function(_));
                    holds.suspensions |= inner.suspensions || matches!(part, Annotation::Suspended(..));
                    holds.any |= inner.any || matches!(part, Annotation::Any);
                    false
                });
            }
            for (id, declaration) in component.iter().map(|&index| declared[index]) {
                self.program.data[id].holds = holds;
                let grows = self.any_field(id, |part| {
                    matches!(part, Annotation::Data(other, arguments)
                        if index_of(other).is_some_and(|index| component.contains(&index))
                            && arguments.iter().any(wraps_parameter))
                });
                if grows {
                    let name = &declaration.name;
                    let message = format!("`{}` contains ever larger versions of itself", name.text);
                    let help = "inside its own declaration, give it its parameters as they are";
                    self.report(Diagnostic::error(name.span, message).help(help));
                }
            }
        }
    }

    fn any_field(&self, data: DataId, mut test: impl FnMut(&Annotation) -> bool) -> bool {
        let mut fields = self.program.data[data].variants.iter().flat_map(|variant| &variant.fields);
        fields.any(|field| field.contains(&mut test))
    }
}

fn wraps_parameter(argument: &Annotation) -> bool {
    argument.parts().iter().any(|part| part.contains(&mut |inner| matches!(inner, Annotation::Parameter(_))))
}

fn each_name(written: &TypeExpr, visit: &mut impl FnMut(&ast::Symbol)) {
    let parts: Vec<&TypeExpr> = match &written.kind {
        TypeExprKind::Named { path, arguments } => {
            if path.module.is_none() {
                visit(&path.name.text);
            }
            arguments.iter().collect()
        }
        TypeExprKind::List { element, .. } => vec![element],
        TypeExprKind::Tuple(items) => items.iter().collect(),
        TypeExprKind::Record(fields) => fields.iter().map(|(_, field)| field).collect(),
        TypeExprKind::Function { parameters, result } => parameters.iter().chain([&**result]).collect(),
    };
    for part in parts {
        each_name(part, visit);
    }
}
