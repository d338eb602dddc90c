//! Gives each name its meaning, orders the definitions, and finds those that the result needs.

use rustc_hash::FxHashMap;
use vec3_ir::table::{Id, Table};

use super::Rules;
use super::tree::{
    Action, Binder, BinderId, Builtin, Clause, Constructor, Definitions, Group, Imports, Kind, Meaning,
    Pattern, Program, Term, Use,
};
use crate::diagnostic::Diagnostic;
use crate::dialects::unknown_name;
use crate::names::components;
use crate::source::FileId;
use crate::syntax::ast::{Literal, Name, Symbol};
use crate::wording::count;

/// Looking for a likely fix is linear, so a file of nothing but errors must not do it for each.
const MAX_ERRORS: usize = 100;

struct Resolver<'a> {
    rules: &'a Rules,
    library: &'a [(&'a str, &'a str)],
    imports: &'a Imports,
    binders: &'a mut Table<BinderId, Binder>,
    errors: Vec<Diagnostic>,
    globals: FxHashMap<Symbol, Vec<(FileId, BinderId)>>,
    locals: FxHashMap<Symbol, Vec<BinderId>>,
    /// The locals in scope, oldest first.
    bound: Vec<Symbol>,
    /// Every binder mentioned so far, in order.
    mentions: Vec<BinderId>,
    /// Grows at each mention of a built-in function that writes a value as text.
    writings: usize,
    /// The innermost definition around the current point. The result has none.
    owner: Option<BinderId>,
    needs: FxHashMap<Option<BinderId>, Vec<BinderId>>,
}

/// `library` has the names and texts of the files that a program could import. All the definitions of
/// the file `exported` count as needed.
pub fn resolve(
    rules: &Rules,
    library: &[(&str, &str)],
    exported: Option<FileId>,
    program: &mut Program,
) -> Vec<Diagnostic> {
    let (errors, globals, locals, bound, mentions, writings, owner, needs) = Default::default();
    let (imports, binders) = (&program.imports, &mut program.binders);
    let mut resolver = Resolver {
        rules,
        library,
        imports,
        binders,
        errors,
        globals,
        locals,
        bound,
        mentions,
        writings,
        owner,
        needs,
    };
    let mut tag = 0;
    for (data, declared) in program.types.iter_mut().enumerate() {
        for (variant, (name, fields)) in declared.constructors.iter_mut().enumerate() {
            resolver.declare_global(name, Some(Constructor { data, variant, tag, fields: fields.len() }));
            tag += 1;
        }
    }
    let first = resolver.binders.next_id();
    program
        .definitions
        .all
        .iter_mut()
        .for_each(|definition| resolver.declare_global(&mut definition.name, None));
    resolver.definitions(first, &mut program.definitions);
    program.result.iter_mut().for_each(|result| resolver.term(result));

    let own = program.definitions.all.iter().filter(|each| Some(each.name.name.span.file) == exported);
    resolver.needs.entry(None).or_default().extend(own.map(|definition| definition.name.binder()));
    let mut pending = vec![None];
    while let Some(owner) = pending.pop() {
        let needs = resolver.needs.remove(&owner).into_iter().flatten();
        pending.extend(needs.filter(|&binder| program.needed.insert(binder)).map(Some));
    }
    resolver.errors
}

impl Resolver<'_> {
    fn builtin(&self, name: &str) -> Option<Meaning> {
        self.rules.builtins.iter().find(|builtin| builtin.name == name).map(Meaning::Builtin)
    }

    fn new_binder(
        &mut self,
        declared: &mut Use,
        constructor: Option<Constructor>,
        clash: Option<BinderId>,
    ) -> BinderId {
        let name = declared.name.clone();
        let error = |problem: &str| Diagnostic::error(name.span, format!("`{}` {problem}", name.text));
        if let Some(first) = clash {
            self.errors
                .push(error("is defined twice").related(self.binders[first].name.span, "first defined here"));
        } else if self.rules.is_static && self.builtin(&name.text).is_some() {
            self.errors.push(error("is built in, and cannot be given another meaning"));
        }
        let binder =
            self.binders.push(Binder { name, constructor, sorts: Vec::new(), may_hold_function: true });
        declared.meaning = Meaning::Binder(binder);
        binder
    }

    fn declare_global(&mut self, declared: &mut Use, constructor: Option<Constructor>) {
        let Name { text, span } = declared.name.clone();
        let clash =
            self.globals.get(&text).and_then(|known| known.last()).filter(|(file, _)| *file == span.file);
        let binder = self.new_binder(declared, constructor, clash.map(|&(_, first)| first));
        self.globals.entry(text).or_default().push((span.file, binder));
    }

    /// The binders from `first` on must have different names.
    fn declare_local(&mut self, declared: &mut Use, first: BinderId) {
        let text = declared.name.text.clone();
        let clash = self.locals.get(&text).and_then(|known| known.last()).filter(|&&other| other >= first);
        let binder = self.new_binder(declared, None, clash.copied());
        self.locals.entry(text.clone()).or_default().push(binder);
        self.bound.push(text);
    }

    fn scoped(&mut self, resolve: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        resolve(self);
        for name in self.bound.drain(outer..) {
            self.locals.get_mut(&name).and_then(Vec::pop);
        }
    }

    fn local_definitions(&mut self, definitions: &mut Definitions) {
        let first = self.binders.next_id();
        definitions.all.iter_mut().for_each(|definition| self.declare_local(&mut definition.name, first));
        self.definitions(first, definitions);
    }

    /// Their binders are those from `first` on.
    fn definitions(&mut self, first: BinderId, definitions: &mut Definitions) {
        let own = first.index()..first.index() + definitions.all.len();
        let (mut siblings, mut uses) = (Vec::new(), Vec::new());
        for definition in &mut definitions.all {
            let (start, outer) = (self.mentions.len(), self.owner.replace(definition.name.binder()));
            let writings = self.writings;
            definition.clauses.iter_mut().for_each(|clause| self.clause(clause));
            self.owner = outer;
            uses.push((start..self.mentions.len(), self.writings > writings));
            let mentioned = self.mentions[start..].iter().map(|binder| binder.index());
            siblings
                .push(mentioned.filter(|index| own.contains(index)).map(|index| index - own.start).collect());
        }
        let group = |members: Vec<usize>| {
            let mentioned: &Vec<usize> = &siblings[members[0]];
            let mentions = members.iter().flat_map(|&member| &self.mentions[uses[member].0.clone()]);
            Group {
                is_recursive: members.len() > 1 || mentioned.contains(&members[0]),
                mentions: mentions.copied().filter(|binder| binder.index() < own.end).collect(),
                writes: members.iter().any(|&member| uses[member].1),
                members,
            }
        };
        definitions.groups = components(&siblings).into_iter().map(group).collect();
    }

    fn clause(&mut self, clause: &mut Clause) {
        self.scoped(|this| {
            let first = this.binders.next_id();
            clause.patterns.iter_mut().for_each(|pattern| this.pattern(pattern, first));
            this.local_definitions(&mut clause.locals);
            for (guard, body) in &mut clause.bodies {
                guard.iter_mut().for_each(|guard| this.term(guard));
                guard.take_if(|guard| this.is_always_true(guard));
                this.term(body);
            }
        });
    }

    fn is_always_true(&self, guard: &Term) -> bool {
        match &guard.kind {
            Kind::Literal(literal) => *literal == Literal::Bool(true),
            Kind::Name(Use { name, meaning: Meaning::Binder(binder) }) => {
                &*name.text == "otherwise"
                    && self.imports.libraries.contains(&self.binders[*binder].name.span.file)
            }
            _ => false,
        }
    }

    fn pattern(&mut self, pattern: &mut Pattern, first: BinderId) {
        match pattern {
            Pattern::Wildcard | Pattern::Literal(..) => {}
            Pattern::Variable(name) => self.declare_local(name, first),
            Pattern::Constructor(name, fields) => {
                self.look_up(name);
                if let Meaning::Binder(binder) = name.meaning
                    && let Some(declared) =
                        self.binders[binder].constructor.filter(|own| own.fields != fields.len())
                {
                    let (text, has) = (&name.name.text, count(declared.fields, "field"));
                    let message = format!("`{text}` has {has}, but this pattern gives it {}", fields.len());
                    let error = Diagnostic::error(name.name.span, message);
                    self.errors.push(match fields.is_empty() {
                        true => error
                            .help("a constructor and its fields go in brackets, as in `f (Cons x xs) = …`"),
                        false => error,
                    });
                }
                fields.iter_mut().for_each(|field| self.pattern(field, first));
            }
        }
    }

    fn term(&mut self, term: &mut Term) {
        match &mut term.kind {
            Kind::Literal(_) => {}
            Kind::Name(name) => self.look_up(name),
            Kind::Apply(function, arguments) => {
                self.term(function);
                arguments.iter_mut().for_each(|argument| self.term(argument));
            }
            Kind::Lambda(clause) => self.clause(clause),
            Kind::If(parts) => parts.iter_mut().for_each(|part| self.term(part)),
            Kind::Match(subject, clauses) => {
                self.term(subject);
                clauses.iter_mut().for_each(|clause| self.clause(clause));
            }
            Kind::Let(definitions, body) => self.scoped(|this| {
                this.local_definitions(definitions);
                this.term(body);
            }),
        }
    }

    fn look_up(&mut self, mention: &mut Use) {
        let Name { text, span } = &mention.name;
        let local = self.locals.get(text).and_then(|known| known.last().copied());
        match local.or_else(|| self.imports.choose(span.file, self.globals.get(text)?)) {
            Some(binder) => {
                self.mentions.push(binder);
                self.needs.entry(self.owner).or_default().push(binder);
                mention.meaning = Meaning::Binder(binder);
            }
            None => mention.meaning = self.builtin(text).unwrap_or(Meaning::Unknown),
        }
        self.writings +=
            usize::from(matches!(mention.meaning, Meaning::Builtin(Builtin { action: Action::Show(_), .. })));
        if matches!(mention.meaning, Meaning::Unknown)
            && self.rules.is_static
            && self.errors.len() < MAX_ERRORS
        {
            self.errors.push(self.unknown(&mention.name));
        }
    }

    fn unknown(&self, name: &Name) -> Diagnostic {
        let noun = if name.text.starts_with(char::is_uppercase) { "constructor" } else { "name" };
        let defines = |line: &str| match line.trim_start().strip_prefix("newtype") {
            Some(declaration) => {
                declaration.split(['=', '|']).skip(1).any(|part| first_word(part) == &*name.text)
            }
            None => line
                .strip_prefix("    ")
                .is_some_and(|rest| !rest.starts_with(' ') && first_word(rest) == &*name.text),
        };
        if let Some((file, _)) = self.library.iter().find(|(_, text)| text.lines().any(defines)) {
            return unknown_name(noun, name, [])
                .help(format!("the standard library has it: add `import \"{file}\"`"));
        }
        let builtins = self.rules.builtins.iter().map(|builtin| builtin.name).chain(self.rules.truths);
        unknown_name(noun, name, self.globals.keys().chain(&self.bound).map(|known| &**known).chain(builtins))
    }
}

fn first_word(text: &str) -> &str {
    text.split_whitespace().next().unwrap_or_default()
}
