//! Infers the type of every definition, and words the mismatches.

use rustc_hash::FxHashMap;
use vec3_ir::table::Table;

use super::coverage::Coverage;
use super::types::{Class, Head, Mismatch, PRIMITIVES, Ty, Types};
use crate::diagnostic::Diagnostic;
use crate::dialects::curried::tree::{
    BinderId, Builtin, Clause, Definitions, Kind, Meaning, Pattern, Program, Sort, Term, Use,
};
use crate::dialects::cursor::fail;
use crate::dialects::{Parsed, unknown_name};
use crate::source::{FileId, Span};
use crate::syntax::ast::{Literal, Name, TypeExpr, TypeExprKind};
use crate::wording::{count, wrong_argument_count};

/// Where a whole number may be written for a `Float`, since no result can tell the difference.
const TOLERANT: [&str; 7] = ["==", "!=", "<", "<=", ">", ">=", "**"];

pub struct Inference<'a> {
    program: &'a Program,
    types: Types<'a>,
    coverage: Coverage<'a>,
    type_names: FxHashMap<&'a str, Vec<(FileId, usize)>>,
    /// Each binder's scheme, and the number of parameters that its equations have.
    schemes: Table<BinderId, (Ty, usize)>,
    result: Option<Ty>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn infer(program: &Program) -> Inference<'_> {
    let mut types = Types::new(&program.types);
    // What has an error keeps this scheme, and so causes no more.
    let anything = types.generic();
    let schemes = program.binders.values().map(|_| (anything, 0)).collect();
    let (coverage, (type_names, result, diagnostics)) = (Coverage::new(program), Default::default());
    let mut this = Inference { program, types, coverage, type_names, schemes, result, diagnostics };
    if let Err(error) = this.declare_types() {
        this.diagnostics.push(*error);
        return this;
    }
    for group in &program.definitions.groups {
        if let Err(error) = this.group(&program.definitions, &group.members) {
            this.diagnostics.push(*error);
            this.types.level = 0;
            for &member in &group.members {
                this.schemes[program.definitions.all[member].name.binder()].0 = anything;
            }
        }
    }
    match program.result.as_ref().map(|result| this.term(result)).transpose() {
        Ok(ty) => this.result = ty,
        Err(error) => this.diagnostics.push(*error),
    }
    this
}

impl Inference<'_> {
    pub fn show_binder(&self, binder: BinderId) -> String {
        self.types.show([self.schemes[binder].0]).concat()
    }

    pub fn gives_number(&self) -> bool {
        self.result.is_some_and(|ty| self.types.is_number(ty))
    }

    pub fn show_result(&self) -> Option<String> {
        self.result.map(|ty| self.types.show([ty]).concat())
    }

    /// What each binder's `sorts` are to be.
    pub fn sorts(&self) -> Vec<Vec<Sort>> {
        let sort = |ty| match self.types.head(ty) {
            _ if self.types.is_number(ty) => Sort::Num,
            Some(Head::Bool) => Sort::Bool,
            _ => Sort::Any,
        };
        let parts = |&(mut ty, arity): &(Ty, usize)| {
            let mut sorts = Vec::new();
            while let Some((parameter, result)) = self.types.arrow(ty).filter(|_| sorts.len() < arity) {
                sorts.push(sort(parameter));
                ty = result;
            }
            sorts.push(sort(ty));
            sorts
        };
        self.schemes.values().map(parts).collect()
    }

    /// For each binder. If one data type has a function in a field, all are taken to.
    pub fn may_hold_functions(&self) -> Vec<bool> {
        fn has_arrow(written: &TypeExpr) -> bool {
            !matches!(&written.kind, TypeExprKind::Named { arguments, .. } if !arguments.iter().any(has_arrow))
        }
        let constructors = self.program.types.iter().flat_map(|data| &data.constructors);
        let is_in_data = constructors.flat_map(|(_, fields)| fields).any(has_arrow);
        let holds = |head| head == Head::Function || is_in_data && matches!(head, Head::Data(_));
        self.schemes.values().map(|&(ty, _)| self.types.may_contain(ty, holds)).collect()
    }

    /// The parameters and the result, as far as they are of one primitive type; the others are `Any`.
    pub fn primitive_sorts(&self, binder: BinderId) -> (Vec<Sort>, Sort) {
        let sort = |ty| match self.types.head(ty) {
            Some(Head::Integer) => Sort::Integer,
            Some(Head::Float) => Sort::Float,
            Some(Head::Bool) => Sort::Bool,
            Some(Head::Text) => Sort::Text,
            _ => Sort::Any,
        };
        let (mut ty, mut parameters) = (self.schemes[binder].0, Vec::new());
        while let Some((parameter, result)) = self.types.arrow(ty) {
            parameters.push(sort(parameter));
            ty = result;
        }
        (parameters, sort(ty))
    }

    fn declare_types(&mut self) -> Parsed<()> {
        let twice = |name: &Name| {
            fail(Diagnostic::error(name.span, format!("the type `{}` exists already", name.text)))
        };
        for (index, data) in self.program.types.iter().enumerate() {
            let (name, known) = (&data.name, self.type_names.entry(&data.name.text).or_default());
            if known.iter().any(|(file, _)| *file == name.span.file)
                || PRIMITIVES.iter().any(|(own, _)| **own == *name.text)
            {
                return twice(name);
            }
            known.push((name.span.file, index));
        }
        for (index, data) in self.program.types.iter().enumerate() {
            let (mut parameters, mut arguments) = (FxHashMap::default(), Vec::new());
            for name in &data.parameters {
                arguments.push(self.types.generic());
                if parameters.insert(&*name.text, arguments[arguments.len() - 1]).is_some() {
                    return twice(name);
                }
            }
            let whole = self.types.known(Head::Data(index), arguments);
            for (name, fields) in &data.constructors {
                let fields = fields
                    .iter()
                    .map(|field| self.written(field, &parameters))
                    .collect::<Parsed<Vec<_>>>()?;
                self.schemes[name.binder()].0 = self.types.function(&fields, whole);
            }
        }
        Ok(())
    }

    fn written(&mut self, written: &TypeExpr, parameters: &FxHashMap<&str, Ty>) -> Parsed<Ty> {
        let (name, arguments) = match &written.kind {
            TypeExprKind::Named { path, arguments } => (&path.name, arguments),
            TypeExprKind::Function { parameters: inputs, result } => {
                let (input, result) =
                    (self.written(&inputs[0], parameters)?, self.written(result, parameters)?);
                return Ok(self.types.function(&[input], result));
            }
            _ => unreachable!("Funky writes no other types"),
        };
        let declared = self
            .type_names
            .get(&*name.text)
            .and_then(|known| self.program.imports.choose(name.span.file, known));
        let takes = declared.map_or(0, |index| self.program.types[index].parameters.len());
        let parts = arguments.iter().map(|each| self.written(each, parameters)).collect::<Parsed<_>>()?;
        let primitive = PRIMITIVES.iter().find(|(own, _)| **own == *name.text).map(|&(_, head)| head);
        let ty = match (parameters.get(&*name.text), primitive.or(declared.map(Head::Data))) {
            (Some(&parameter), _) => parameter,
            (None, Some(head)) => self.types.known(head, parts),
            (None, None) => {
                let known = self
                    .type_names
                    .keys()
                    .chain(parameters.keys())
                    .copied()
                    .chain(PRIMITIVES.map(|(own, _)| own));
                return fail(unknown_name("type", name, known));
            }
        };
        if takes == arguments.len() {
            return Ok(ty);
        }
        let message = wrong_argument_count(
            &format!("`{}`", name.text),
            &count(takes, "type argument"),
            arguments.len(),
        );
        fail(Diagnostic::error(written.span, message))
    }

    fn definitions(&mut self, definitions: &Definitions) -> Parsed<()> {
        definitions.groups.iter().try_for_each(|group| self.group(definitions, &group.members))
    }

    fn group(&mut self, definitions: &Definitions, members: &[usize]) -> Parsed<()> {
        let members = || members.iter().map(|&index| &definitions.all[index]);
        self.types.level += 1;
        let signatures: Vec<_> = members().map(|member| self.signature(member.arity())).collect();
        for (member, (parameters, result)) in members().zip(&signatures) {
            self.schemes[member.name.binder()] = (self.types.function(parameters, *result), parameters.len());
        }
        for (member, (parameters, result)) in members().zip(&signatures) {
            self.clauses(&member.clauses, parameters, *result, "equation")?;
        }
        self.types.level -= 1;
        members().try_for_each(|member| {
            self.types
                .generalise(self.schemes[member.name.binder()].0)
                .or_else(|_| too_large(member.name.name.span))
        })
    }

    fn signature(&mut self, arity: usize) -> (Vec<Ty>, Ty) {
        ((0..arity).map(|_| self.types.unknown(Class::Any)).collect(), self.types.unknown(Class::Any))
    }

    fn clauses(&mut self, clauses: &[Clause], subjects: &[Ty], result: Ty, noun: &str) -> Parsed<()> {
        for clause in clauses {
            clause.patterns.iter().zip(subjects).try_for_each(|(pattern, &ty)| self.pattern(pattern, ty))?;
            self.definitions(&clause.locals)?;
            for (guard, body) in &clause.bodies {
                guard.iter().try_for_each(|guard| self.condition(guard))?;
                self.check(body, result, "this must have the type of the other results")?;
            }
        }
        for clause in self.coverage.unreachable(clauses) {
            let warning = Diagnostic::warning(clause.span, format!("this {noun} can never be reached"));
            self.diagnostics.push(warning.label("those above it match all that it does"));
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: &Pattern, subject: Ty) -> Parsed<()> {
        const LABEL: &str = "this pattern is for another type than the value's";
        match pattern {
            Pattern::Wildcard => {}
            Pattern::Variable(name) => self.schemes[name.binder()].0 = subject,
            Pattern::Literal(literal, span) => {
                let own = self.literal(literal);
                self.unify(*span, own, subject, LABEL)?;
            }
            Pattern::Constructor(name, fields) => {
                let (mut whole, mut parts) = (self.mention(name)?, Vec::new());
                while let Some((field, rest)) = self.types.arrow(whole) {
                    parts.push(field);
                    whole = rest;
                }
                self.unify(name.name.span, whole, subject, LABEL)?;
                fields.iter().zip(parts).try_for_each(|(field, ty)| self.pattern(field, ty))?;
            }
        }
        Ok(())
    }

    fn literal(&mut self, literal: &Literal) -> Ty {
        let head = match literal {
            Literal::Bool(_) => Head::Bool,
            Literal::Float(_) => Head::Float,
            Literal::Text(_) => Head::Text,
            _ => Head::Integer,
        };
        self.types.known(head, Vec::new())
    }

    fn mention(&mut self, name: &Use) -> Parsed<Ty> {
        let Meaning::Builtin(Builtin { signature, .. }) = name.meaning else {
            return self
                .types
                .instantiate(self.schemes[name.binder()].0)
                .or_else(|_| too_large(name.name.span));
        };
        let mut variable = None;
        let mut part = |sort: &Sort| {
            let class = match sort {
                Sort::Integer => return self.types.known(Head::Integer, Vec::new()),
                Sort::Float => return self.types.known(Head::Float, Vec::new()),
                Sort::Bool => return self.types.known(Head::Bool, Vec::new()),
                Sort::Text => return self.types.known(Head::Text, Vec::new()),
                Sort::Num => Class::Num,
                Sort::Primitive => Class::Primitive,
                Sort::Comparable => Class::Comparable,
                Sort::Any => Class::Any,
            };
            *variable.get_or_insert_with(|| self.types.unknown(class))
        };
        let parts: Vec<_> = signature.iter().map(&mut part).collect();
        Ok(self.types.function(&parts[..parts.len() - 1], parts[parts.len() - 1]))
    }

    fn condition(&mut self, term: &Term) -> Parsed<()> {
        let truth = self.types.known(Head::Bool, Vec::new());
        self.check(term, truth, "this is a condition")
    }

    fn check(&mut self, term: &Term, expected: Ty, label: &str) -> Parsed<()> {
        let found = self.term(term)?;
        self.unify(term.span, found, expected, label)
    }

    fn term(&mut self, term: &Term) -> Parsed<Ty> {
        match &term.kind {
            Kind::Literal(literal) => Ok(self.literal(literal)),
            Kind::Name(name) => self.mention(name),
            Kind::Apply(function, arguments) => self.apply(function, arguments),
            Kind::Lambda(clause) => {
                let (parameters, result) = self.signature(clause.patterns.len());
                self.clauses(std::slice::from_ref(clause), &parameters, result, "lambda")?;
                Ok(self.types.function(&parameters, result))
            }
            Kind::If(parts) => {
                self.condition(&parts[0])?;
                let ty = self.term(&parts[1])?;
                self.check(&parts[2], ty, "this must have the type of the value before `if`").map(|()| ty)
            }
            Kind::Match(subject, clauses) => {
                let (subject, result) = (self.term(subject)?, self.types.unknown(Class::Any));
                self.clauses(clauses, &[subject], result, "alternative").map(|()| result)
            }
            Kind::Let(definitions, body) => self.definitions(definitions).and_then(|()| self.term(body)),
        }
    }

    fn apply(&mut self, function: &Term, arguments: &[Term]) -> Parsed<Ty> {
        let name = if let Kind::Name(own) = &function.kind { Some(&*own.name.text) } else { None };
        let called = name.map_or("this".to_owned(), |name| format!("`{name}`"));
        let label = name.map_or(String::new(), |name| format!("in this argument of `{name}`"));
        let whole = self.term(function)?;
        let mut ty = whole;
        for (index, argument) in arguments.iter().enumerate() {
            let (parameters, result) = self.signature(1);
            let arrow = self.types.function(&parameters, result);
            if self.types.unify(ty, arrow).is_err() {
                let message = match index {
                    0 => format!("{called} is not a function"),
                    _ => wrong_argument_count(&called, &count(index, "argument"), arguments.len()),
                };
                let label = format!("its type is `{}`", self.types.show([whole]).concat());
                return fail(Diagnostic::error(function.span, message).label(label));
            }
            let found = match argument.kind {
                Kind::Literal(Literal::Big(_))
                    if arguments.len() == 2 && name.is_some_and(|name| TOLERANT.contains(&name)) =>
                {
                    self.types.unknown(Class::Num)
                }
                _ => self.term(argument)?,
            };
            self.unify(argument.span, found, parameters[0], &label)?;
            ty = result;
        }
        Ok(ty)
    }

    fn unify(&mut self, span: Span, found: Ty, expected: Ty, label: &str) -> Parsed<()> {
        let Err(mismatch) = self.types.unify(found, expected) else { return Ok(()) };
        let [wanted, is] = self.types.show([expected, found]);
        let error = |message: String| Diagnostic::error(span, message).label(label);
        let contrast = error(format!("expected `{wanted}`, found `{is}`"));
        fail(match (mismatch, self.types.head(found), self.types.head(expected)) {
            (Mismatch::TooLarge, ..) => return too_large(span),
            (Mismatch::Infinite, ..) => contrast.help("that would need a type that contains itself"),
            (Mismatch::Outside(Class::Comparable), ..) => error("functions cannot be compared".to_owned()),
            (Mismatch::Outside(Class::Primitive), Some(_), None) => {
                error(format!("expected a number, a `Bool` or a `String`, found `{is}`"))
            }
            (_, Some(Head::Integer), Some(Head::Float)) | (_, Some(Head::Float), Some(Head::Integer)) => {
                contrast
                    .help("the two never mix: write `2.0` for `2`, or convert with `to_float` or `to_int`")
            }
            (_, Some(Head::Integer | Head::Float | Head::Bool), Some(Head::Text)) => {
                contrast.help("`to_str` makes a string of it")
            }
            (_, Some(Head::Function), other) if other != Some(Head::Function) => {
                contrast.help("it is still a function: an argument may be missing")
            }
            _ => contrast,
        })
    }
}

fn too_large<T>(span: Span) -> Parsed<T> {
    fail(Diagnostic::error(span, "the type of this value is too large"))
}
