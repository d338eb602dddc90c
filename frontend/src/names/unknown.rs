//! Looking a name up, and saying what was probably meant when it is not there.

use super::scope::{Meaning, Namespace};
use super::tree::Name;
use super::{Resolver, habits};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{ModuleId, Path};
use crate::wording::closest;

/// Looking for a likely fix is linear, so a file of nothing but errors must not do it for each.
const MAX_EXPLAINED: usize = 200;

/// What other languages call things that Vec3 has.
const FOREIGN_VALUES: &[(&str, &str)] = &[
    ("True", "true"),
    ("False", "false"),
    ("pi", "PI"),
    ("π", "PI"),
    ("e", "E"),
    ("Inf", "INF"),
    ("NaN", "NAN"),
    ("null", "None"),
    ("nil", "None"),
    ("length", "len"),
    ("println", "print"),
    ("disp", "print"),
    ("pow", "x ^ n"),
    ("int", "x : int"),
    ("float", "x : float"),
    ("str", "x : string"),
    ("string", "x : string"),
    ("sorted", "sort"),
    ("reduce", "foldLeft"),
    ("dot", "u .* v"),
    ("cross", "u X v"),
    ("cbrt", "cubeRoot"),
    ("real", "re"),
    ("imag", "im"),
    ("det", "determinant"),
    ("inv", "inverse"),
    ("arange", "range"),
    ("ones", "fill(n, 1)"),
    ("rand", "randomF(1)"),
    ("prod", "product"),
    ("argmin", "minimumBy(range(0, len(xs)), (i) -> xs[i])"),
    ("argmax", "maximumBy(range(0, len(xs)), (i) -> xs[i])"),
    ("cumsum", "tail(scan(xs, 0, (+)))"),
    ("format", "\"x = ${fixed(x, 2)}\""),
    ("printf", "print(\"x = ${fixed(x, 2)}\")"),
];

const FOREIGN_TYPES: &[(&str, &str)] = &[
    ("double", "float"),
    ("real", "float"),
    ("number", "float"),
    ("integer", "int"),
    ("str", "string"),
    ("boolean", "bool"),
    ("void", "unit"),
    ("list", "[T]"),
    ("List", "[T]"),
    ("Vector", "[T]"),
];

impl Resolver<'_> {
    /// Reports the name where it is not found.
    pub(super) fn find(
        &mut self,
        namespace: Namespace,
        module: Option<ModuleId>,
        name: &Name,
    ) -> Option<Meaning> {
        self.note_mention(namespace, module, name);
        let meaning = self.defined(namespace, module, &name.text).map(|defined| defined.meaning.clone());
        // An editor's question shows no errors, and the search for a fix is slow.
        if meaning.is_none() && self.focus.is_none() {
            let error = self.unknown(namespace, module, name);
            self.report(error);
        }
        meaning
    }

    pub(super) fn find_path(&mut self, namespace: Namespace, path: &Path) -> Option<Meaning> {
        let Some(alias) = &path.module else { return self.find(namespace, None, &path.name) };
        match self.find(Namespace::Value, None, alias)? {
            Meaning::Module(module) => self.find(namespace, Some(module), &path.name),
            _ => {
                self.report(Diagnostic::error(alias.span, format!("`{}` is not a module", alias.text)));
                None
            }
        }
    }

    fn unknown(&self, namespace: Namespace, module: Option<ModuleId>, name: &Name) -> Diagnostic {
        let text = &*name.text;
        let (noun, foreign) = match namespace {
            Namespace::Type => ("type", FOREIGN_TYPES),
            _ => ("name", FOREIGN_VALUES),
        };
        let keys: Vec<_> = match module {
            _ if self.diagnostics.len() >= MAX_EXPLAINED => Vec::new(),
            Some(module) => self.exports[&module].keys().collect(),
            None => self.module.scope.keys().chain(self.prelude.keys()).collect(),
        };
        let mut known: Vec<&str> = keys.iter().filter(|key| key.0 == namespace).map(|key| &*key.1).collect();
        let error = match module {
            Some(module) => {
                let file = &self.sources.file(self.modules.get(module).file).name;
                Diagnostic::error(name.span, format!("`{file}` has no {noun} `{text}`"))
            }
            None => Diagnostic::error(name.span, format!("unknown {noun} `{text}`")),
        };
        if module.is_none() {
            if namespace == Namespace::Type {
                known.extend(super::annotation::BUILT_IN.iter().map(|(name, _)| name));
            } else if let Some(help) = self.missing_declaration(name) {
                return error.help(help);
            }
            let plain = habits::plain_letters(text);
            if let Some((_, ours)) = foreign.iter().find(|(theirs, _)| *theirs == plain) {
                return error.help(format!("Vec3 writes this as `{ours}`"));
            }
            let modules = self.library.modules.iter().map(|(module, _)| *module);
            if namespace != Namespace::Type
                && let Some(help) = habits::hint(text, &known, modules)
            {
                return error.help(help);
            }
        }
        match closest(text, known) {
            Some(similar) => error.help(format!("did you mean `{similar}`?")),
            None => error,
        }
    }

    fn missing_declaration(&self, name: &Name) -> Option<String> {
        let text = &name.text;
        if self.diagnostics.len() >= MAX_EXPLAINED {
            return None;
        }
        if self.module.defining.iter().any(|defining| defining.text == *text) {
            return Some(format!("a function that calls itself is defined with `let rec {text} = …`"));
        }
        let key = (Namespace::Value, text.clone());
        for alias in self.module.scope.keys() {
            if matches!(self.module.scope.get(alias).map(|own| &own.meaning), Some(Meaning::Module(module)) if self.exports[module].contains_key(&key))
            {
                return Some(format!("its module is kept under a name: write `{}.{text}`", alias.1));
            }
        }
        let defines = |source: &str| {
            let mut names = source.lines().filter_map(|line| line.strip_prefix("let "));
            names.any(|rest| rest.trim_start_matches("rec ").split([' ', ':']).next() == Some(text))
        };
        if let Some((module, _)) = self.library.modules.iter().find(|(_, source)| defines(source)) {
            return Some(format!("it is in the standard library: add `import {module}`"));
        }
        let later = &self.sources.file(name.span.file).text[name.span.end as usize..];
        defines(later).then(|| {
            format!("`{text}` is defined further down; move it up, or let adjacent `let rec` functions call each other")
        })
    }

    pub(super) fn unknown_operator(&mut self, operator: &Name) {
        let text = &operator.text;
        let error = Diagnostic::error(operator.span, format!("the operator `{text}` is not defined here"))
            .help(format!(
                "define it first: `let ({text}) = (a, b) -> …`, or with `let rec` if it uses itself"
            ));
        self.report(error);
    }
}
