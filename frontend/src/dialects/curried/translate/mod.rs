//! From the resolved tree to Vec3's.
//!
//! Any value can be a `value.Value`, which is a reference. What is known to be a number or a truth
//! value travels bare instead, and a named function takes all its parameters at once, so that
//! arithmetic allocates nothing. By need, an argument or a definition becomes a delayed `Value`.

mod demand;
mod export;
mod matching;
mod speculate;

use rustc_hash::FxHashSet;
use vec3_ir::table::{Id, Table};

use self::speculate::Twins;
use super::Rules;
use super::form::{Form, Place};
use super::kept::{Kept, stamps};
use super::tree::{
    Action, Binder, BinderId, Builtin, Clause, Constructor, Definition, Definitions, Kind, Meaning, Program,
    Sort, Term, Use,
};
use crate::dialects::emit::{At, unique};
use crate::dialects::{Memory, Request, Translation};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Literal, Name, Statement, Symbol};

struct Translator<'a> {
    rules: &'a Rules,
    pub program: &'a Program,
    pub is_lazy: bool,
    pub places: Table<BinderId, Place>,
    pub twins: Twins,
    /// The values that an earlier entry of the session has left in their places.
    kept: FxHashSet<BinderId>,
    /// How many names have been made.
    names: usize,
}

/// The program hands its result, if it has one, to the support function `finish`.
pub fn translate(rules: &Rules, request: &Request, program: &Program, finish: Action) -> Translation {
    let constructors = program.types.iter().flat_map(|data| &data.constructors).map(|(own, _)| own);
    let globals = constructors.chain(program.definitions.all.iter().map(|definition| &definition.name));
    let names = globals.map(|own| &*own.name.text).chain(rules.builtins.iter().map(|builtin| builtin.name));
    let names = names.map(str::to_owned).collect();
    let place = |(id, binder): (BinderId, &Binder)| Place {
        name: unique(&binder.name.text, id.index() + 1),
        parameters: Vec::new(),
        form: Form::Boxed,
    };
    let mut places: Table<_, _> = program.binders.iter().map(place).collect();
    let (mut values, stamps) = (request.memory.curried.values.clone(), stamps(program));
    let (mut kept, mut computed) = (FxHashSet::default(), Vec::new());
    for value in program.definitions.all.iter().filter(|definition| definition.arity() == 0) {
        let (binder, stamp) = (value.name.binder(), stamps[&value.name.binder()]);
        if let Some(place) = values.get(&stamp) {
            places[binder] = place.clone();
            kept.insert(binder);
        } else if program.needed.contains(&binder) {
            places[binder].name = unique(&value.name.name.text, stamp as usize);
            computed.push((stamp, binder));
        }
    }
    let (is_lazy, twins) = (request.is_lazy || !rules.is_static, Twins::default());
    let mut translator =
        Translator { rules, program, is_lazy, places, twins, kept, names: program.binders.len() };
    // A library computes a value when C first asks for it, and a failure is then that call's alone.
    let mut statements = translator.ordered(&program.definitions, !program.exports.is_empty());
    if let Some(result) = &program.result {
        let (at, value) = (At(result.span), translator.term(result, Form::Boxed));
        statements.push(at.run(translator.act(at, finish, vec![value])));
    }
    let (functions, exports): (Vec<_>, _) =
        program.exports.iter().map(|export| translator.export(export)).unzip();
    statements.extend(functions);
    values.extend(computed.into_iter().map(|(stamp, binder)| (stamp, translator.places[binder].clone())));
    let curried = Kept { imported: program.imports.files.clone(), values };
    Translation::Program { statements, exports, memory: Memory { names, curried, ..Memory::default() } }
}

fn convert(value: Expr, from: Form, to: Form) -> Expr {
    let (function, now) = match (from, to) {
        _ if from == to => return value,
        (Form::Boxed, Form::Delayed) => return value,
        (Form::Delayed, _) => ("value.force", Form::Boxed),
        (Form::Number, _) => ("value.Numeric", Form::Boxed),
        (Form::Truth, _) => ("value.fromTruth", Form::Boxed),
        (Form::Boxed, Form::Number) => ("value.toNumber", to),
        (Form::Boxed, _) => ("value.isTrue", to),
    };
    convert(At(value.span).support(function, [value]), now, to)
}

fn literal(at: At, literal: &Literal) -> (Expr, Form) {
    match literal {
        Literal::Bool(_) => (at.literal(literal.clone()), Form::Truth),
        Literal::Text(text) => (at.support("value.Text", [at.text(text)]), Form::Boxed),
        _ => (at.number(literal), Form::Number),
    }
}

fn failure(span: Span, message: &str) -> Expr {
    At(span).support("value.raise", [At(span).text(message)])
}

fn delay(value: Expr) -> Expr {
    let at = At(value.span);
    at.support("value.Delayed", [at.expr(ExprKind::Lazy(Box::new(value)))])
}

impl Translator<'_> {
    /// The form of what is stored in a field, or passed to an unknown function.
    pub fn stored(&self) -> Form {
        if self.is_lazy { Form::Delayed } else { Form::Boxed }
    }

    /// The form of a binder's parameter of this number, or of its value.
    pub fn form_of(&self, binder: BinderId, index: usize) -> Form {
        if self.is_lazy { Form::Delayed } else { self.computed(binder, index) }
    }

    /// The same, once that has been computed.
    fn computed(&self, binder: BinderId, index: usize) -> Form {
        if self.program.binders[binder].sorts.get(index) == Some(&Sort::Num) {
            Form::Number
        } else {
            Form::Boxed
        }
    }

    pub fn fresh(&mut self, name: &str) -> Symbol {
        self.names += 1;
        unique(name, self.names)
    }

    pub fn temporary(&mut self, form: Form) -> BinderId {
        let name = self.fresh("x");
        self.places.push(Place { name, parameters: Vec::new(), form })
    }

    pub fn definitions(&mut self, definitions: &Definitions) -> Vec<Statement> {
        self.ordered(definitions, false)
    }

    fn ordered(&mut self, definitions: &Definitions, delays_values: bool) -> Vec<Statement> {
        let mut statements = Vec::new();
        for group in &definitions.groups {
            let members = group.members.iter().map(|&index| &definitions.all[index]);
            let is_wanted = |binder| self.program.needed.contains(&binder) && !self.kept.contains(&binder);
            let members: Vec<_> = members.filter(|member| is_wanted(member.name.binder())).collect();
            let Some(first) = members.first() else { continue };
            self.place(&members, group.is_recursive || delays_values);
            let twins = self.twins(&members);
            let mut values = members.iter().map(|member| self.definition(member));
            let at = At(first.name.name.span);
            statements.push(match group.is_recursive || first.arity() > 0 {
                true => at.recursive(values),
                false => {
                    values.next().map(|(name, value)| at.bind(&name.text, value)).expect("there is a first")
                }
            });
            if let Some(twins) = twins {
                statements.push(twins);
                statements.extend(members.iter().map(|member| self.gate(member)));
            }
        }
        statements
    }

    fn place(&mut self, group: &[&Definition], delays_values: bool) {
        let (functions, values): (Vec<&Definition>, _) = group.iter().partition(|member| member.arity() > 0);
        for binder in values.iter().map(|value| value.name.binder()) {
            self.places[binder].form = if delays_values { Form::Delayed } else { self.form_of(binder, 0) };
        }
        for function in &functions {
            let (binder, arity) = (function.name.binder(), function.arity());
            let needed = self.first_parameter_needed(&function.clauses[0]);
            let form = |index| {
                if needed == Some(index) { self.computed(binder, index) } else { self.form_of(binder, index) }
            };
            self.places[binder].parameters = (0..arity).map(form).collect();
            self.places[binder].form = self.computed(binder, arity);
        }
        // To unbox the result of a tail call would make it an ordinary one.
        let mut bare =
            functions.iter().filter(|function| self.places[function.name.binder()].form == Form::Number);
        if !bare.all(|function| self.ends_bare(&function.clauses)) {
            functions.iter().for_each(|function| self.places[function.name.binder()].form = Form::Boxed);
        }
    }

    /// Whether each tail call is of a function that gives a bare number.
    fn ends_bare(&self, clauses: &[Clause]) -> bool {
        clauses.iter().flat_map(|clause| &clause.bodies).all(|(_, body)| self.term_ends_bare(body))
    }

    fn term_ends_bare(&self, term: &Term) -> bool {
        match &term.kind {
            Kind::Apply(function, _) => {
                matches!(function.kind, Kind::Name(Use { meaning: Meaning::Builtin(_), .. }))
                    || self.is_bare_number(term)
            }
            Kind::If(parts) => parts[1..].iter().all(|branch| self.term_ends_bare(branch)),
            Kind::Match(_, clauses) => self.ends_bare(clauses),
            Kind::Let(_, body) => self.term_ends_bare(body),
            _ => true,
        }
    }

    pub fn is_bare_number(&self, term: &Term) -> bool {
        let (head, given) = match &term.kind {
            Kind::Apply(function, arguments) => (&function.kind, arguments.len()),
            other => (other, 0),
        };
        match head {
            Kind::Literal(literal) => matches!(literal, Literal::Big(_) | Literal::Float(_)),
            Kind::Name(name) => self
                .signature(name.meaning)
                .is_some_and(|(takes, form)| takes.len() == given && form == Form::Number),
            _ => false,
        }
    }

    fn definition(&mut self, definition: &Definition) -> (Name, Expr) {
        let Name { text, span } = &definition.name.name;
        let Place { name, parameters, form } = self.places[definition.name.binder()].clone();
        let subjects: Vec<_> = parameters.iter().map(|&form| self.temporary(form)).collect();
        let unmatched = match &definition.clauses[..] {
            [only] if only.has_only_variables() => format!("no guard of `{text}` is true"),
            _ => format!("no equation of `{text}` matches its arguments"),
        };
        let computed = if form == Form::Delayed { Form::Boxed } else { form };
        let body = self.clauses(&definition.clauses, &subjects, computed, failure(*span, &unmatched));
        let value = match form {
            _ if !subjects.is_empty() => self.lambda(At(*span), &subjects, form, body),
            Form::Delayed => delay(body),
            _ => body,
        };
        (Name { text: name, span: *span }, value)
    }

    fn lambda(&self, at: At, parameters: &[BinderId], result: Form, body: Expr) -> Expr {
        let places = parameters.iter().map(|&parameter| &self.places[parameter]);
        at.lambda(places.map(|place| (place.name.clone(), place.form.ty())), result.ty(), body)
    }

    /// A function that takes the parameters one at a time.
    fn curried(&self, at: At, parameters: &[BinderId], body: Expr) -> Expr {
        let wrap = |body, &parameter| {
            at.support("value.Function", [self.lambda(at, &[parameter], Form::Boxed, body)])
        };
        parameters.iter().rfold(body, wrap)
    }

    pub fn term(&mut self, term: &Term, wanted: Form) -> Expr {
        let at = At(term.span);
        let is_cheap = matches!(
            term.kind,
            Kind::Literal(_) | Kind::Lambda(_) | Kind::Name(Use { meaning: Meaning::Binder(_), .. })
        );
        if wanted == Form::Delayed && !is_cheap {
            return delay(self.term(term, Form::Boxed));
        }
        match &term.kind {
            Kind::Literal(constant) => {
                let (value, form) = literal(at, constant);
                convert(value, form, wanted)
            }
            Kind::Name(_) => self.apply(at, term, &[], wanted),
            Kind::Apply(function, arguments) => self.apply(at, function, arguments, wanted),
            Kind::Lambda(clause) => {
                let parameters: Vec<_> =
                    clause.patterns.iter().map(|_| self.temporary(self.stored())).collect();
                let unmatched = failure(term.span, "this lambda's pattern does not match its argument");
                let body = self.clauses(std::slice::from_ref(clause), &parameters, Form::Boxed, unmatched);
                convert(self.curried(at, &parameters, body), Form::Boxed, wanted)
            }
            Kind::If(parts) => at.choice(
                self.term(&parts[0], Form::Truth),
                self.term(&parts[1], wanted),
                self.term(&parts[2], wanted),
            ),
            Kind::Match(subject, clauses) => {
                let form = match () {
                    _ if self.is_lazy && clauses[0].has_only_variables() => Form::Delayed,
                    _ if self.is_bare_number(subject) => Form::Number,
                    _ => Form::Boxed,
                };
                let (binder, statement) = self.hold(subject, form);
                let unmatched = failure(term.span.to(subject.span), "no pattern matches this value");
                at.block(vec![statement], self.clauses(clauses, &[binder], wanted, unmatched))
            }
            Kind::Let(definitions, body) => at.block(self.definitions(definitions), self.term(body, wanted)),
        }
    }

    fn hold(&mut self, term: &Term, form: Form) -> (BinderId, Statement) {
        let (value, binder) = (self.term(term, form), self.temporary(form));
        (binder, At(term.span).bind(&self.places[binder].name, value))
    }

    /// The forms of the parameters that it takes at once, and of its result.
    pub fn signature(&self, meaning: Meaning) -> Option<(Vec<Form>, Form)> {
        match meaning {
            Meaning::Unknown => None,
            Meaning::Builtin(builtin) => {
                let (result, parameters) = builtin.signature.split_last()?;
                Some((parameters.iter().copied().map(Form::of).collect(), Form::of(*result)))
            }
            Meaning::Binder(binder) => Some(match self.constructor(binder) {
                Some(constructor) => (vec![self.stored(); constructor.fields], Form::Boxed),
                None => (self.places[binder].parameters.clone(), self.places[binder].form),
            }),
        }
    }

    pub fn constructor(&self, binder: BinderId) -> Option<Constructor> {
        (binder < self.program.binders.next_id()).then(|| self.program.binders[binder].constructor)?
    }

    fn apply(&mut self, at: At, function: &Term, arguments: &[Term], wanted: Form) -> Expr {
        let (mut value, taken) = match &function.kind {
            Kind::Name(name) => match self.signature(name.meaning).map(|(parameters, _)| parameters.len()) {
                Some(arity) if arity == arguments.len() => return self.call(at, name, arguments, wanted),
                Some(arity) if arity < arguments.len() => {
                    (self.call(at, name, &arguments[..arity], Form::Boxed), arity)
                }
                Some(arity) => (self.partial(at, name, arguments, arity), arguments.len()),
                None => {
                    let message = format!(
                        "NameUndefinedError: the name `{}` does not exist in this scope",
                        name.name.text
                    );
                    return failure(function.span, &message);
                }
            },
            _ => (self.term(function, Form::Boxed), 0),
        };
        for (index, argument) in arguments.iter().enumerate().skip(taken) {
            value = at.support(self.rules.apply[index.min(1)], [value, self.term(argument, self.stored())]);
        }
        convert(value, Form::Boxed, wanted)
    }

    /// A function that waits for the other arguments.
    fn partial(&mut self, at: At, function: &Use, given: &[Term], arity: usize) -> Expr {
        let (mut binders, statements): (Vec<_>, _) =
            given.iter().map(|each| self.hold(each, self.stored())).unzip();
        binders.extend((given.len()..arity).map(|_| self.temporary(self.stored())));
        let mention = |&binder| {
            let name = Use { name: function.name.clone(), meaning: Meaning::Binder(binder) };
            Term { kind: Kind::Name(name), span: at.0 }
        };
        let body = self.call(at, function, &binders.iter().map(mention).collect::<Vec<_>>(), Form::Boxed);
        at.block(statements, self.curried(at, &binders[given.len()..], body))
    }

    /// There is an argument for each parameter.
    fn call(&mut self, at: At, function: &Use, arguments: &[Term], wanted: Form) -> Expr {
        let (mut parameters, result) = self.signature(function.meaning).expect("the name has a meaning");
        let mut action = match function.meaning {
            Meaning::Builtin(Builtin { action, .. }) => Some(*action),
            _ => None,
        };
        match action {
            Some(Action::ShortCircuit(decided)) => return self.short_circuit(at, decided, arguments, wanted),
            Some(Action::Equate(numbers, _)) if arguments.iter().any(|each| self.is_bare_number(each)) => {
                parameters.fill(Form::Number);
                action = Some(Action::Call(numbers));
            }
            _ => {}
        }
        let values: Vec<_> =
            arguments.iter().zip(parameters).map(|(each, form)| self.term(each, form)).collect();
        let value = match action {
            Some(action) => self.act(at, action, values),
            None => {
                match (self.constructor(function.binder()), at.variable(&self.places[function.binder()].name))
                {
                    (Some(constructor), _) => matching::construct(at, constructor.tag, values),
                    (None, variable) if values.is_empty() => variable,
                    (None, callee) => at.call(callee, values),
                }
            }
        };
        convert(value, result, wanted)
    }

    pub fn act(&self, at: At, action: Action, mut arguments: Vec<Expr>) -> Expr {
        if let Action::Show(_) = action {
            let constructors = self.program.types.iter().flat_map(|data| &data.constructors);
            let describe = |(own, fields): &(Use, Vec<_>)| {
                at.expr(ExprKind::Tuple(vec![at.text(&own.name.text), at.int(fields.len())]))
            };
            arguments.push(at.list(constructors.map(describe).collect()));
        }
        match action {
            Action::Call(function) | Action::Show(function) | Action::Equate(_, function) => {
                at.support(function, arguments)
            }
            Action::ShortCircuit(_) => unreachable!("that is no call"),
        }
    }

    fn short_circuit(&mut self, at: At, decided: bool, operands: &[Term], wanted: Form) -> Expr {
        let (first, early) = (self.term(&operands[0], Form::Truth), at.literal(Literal::Bool(decided)));
        let early = convert(early, Form::Truth, wanted);
        // Where the second is sure to be a truth value, it can be a tail call.
        let form = if self.rules.is_static { wanted } else { Form::Truth };
        let second = convert(self.term(&operands[1], form), form, wanted);
        if decided { at.choice(first, early, second) } else { at.choice(first, second, early) }
    }
}
