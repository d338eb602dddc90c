//! Finds and parses the modules of a program: the prelude, the main file and all that it imports.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{ModuleId, Statement};
use crate::syntax::{self, ImportTarget, Importer, Operators};
use crate::wording::closest;

/// The Vec3 source that comes with the compiler, as names and texts.
pub struct Library {
    /// In order: each part sees the ones before it.
    pub prelude: &'static [(&'static str, &'static str)],
    pub modules: &'static [(&'static str, &'static str)],
}

/// One of the user's files.
pub struct File {
    /// What messages call it, and what its own imports are relative to.
    pub path: PathBuf,
    /// The same for every path that leads to this file.
    pub identity: PathBuf,
    pub text: String,
}

/// The front end's only way to the user's files.
pub trait Files {
    /// The error says why the file cannot be read.
    fn read(&self, path: &Path) -> Result<File, String>;
}

pub(crate) struct Module {
    pub file: FileId,
    pub statements: Vec<Statement>,
    operators: Operators,
}

pub(crate) struct Modules {
    all: Vec<Module>,
    pub prelude: Vec<ModuleId>,
    pub main: ModuleId,
}

impl Modules {
    pub fn get(&self, id: ModuleId) -> &Module {
        &self.all[id.0]
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Origin {
    File(PathBuf),
    Library(&'static str),
}

struct Loader<'a> {
    library: &'a Library,
    files: &'a dyn Files,
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    modules: Vec<Module>,
    finished: FxHashMap<Origin, ModuleId>,
    /// The chain of imports that is being parsed, with each file's path.
    open: Vec<(Origin, PathBuf)>,
    prelude_operators: Operators,
}

pub(crate) fn load(
    main: File,
    library: &Library,
    files: &dyn Files,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Modules {
    let mut loader = Loader {
        library,
        files,
        sources,
        diagnostics,
        modules: Vec::new(),
        finished: FxHashMap::default(),
        open: Vec::new(),
        prelude_operators: Operators::builtin(),
    };
    let mut prelude = Vec::new();
    for &(name, text) in library.prelude {
        let module = loader.parse(Origin::Library(name), name.into(), text);
        loader.prelude_operators.extend(&loader.modules[module.0].operators);
        prelude.push(module);
    }
    let main = loader.parse(Origin::File(main.identity), main.path, &main.text);
    Modules { all: loader.modules, prelude, main }
}

impl Loader<'_> {
    fn parse(&mut self, origin: Origin, path: PathBuf, text: &str) -> ModuleId {
        let is_library = matches!(origin, Origin::Library(_));
        let file = self.sources.add(path.display().to_string(), text.to_owned(), is_library);
        self.open.push((origin.clone(), path));
        let parsed = syntax::parse(file, text, &self.prelude_operators.clone(), self);
        self.open.pop();
        self.diagnostics.extend(parsed.diagnostics);
        let id = ModuleId(self.modules.len());
        self.modules.push(Module { file, statements: parsed.statements, operators: parsed.operators });
        self.finished.insert(origin, id);
        id
    }

    fn find(&mut self, target: &ImportTarget, span: Span) -> Result<ModuleId, Box<Diagnostic>> {
        let (origin, path, text) = match target {
            ImportTarget::Library(name) => {
                let found = self.library.modules.iter().find(|(known, _)| known == name);
                let &(name, text) = found.ok_or_else(|| self.unknown_module(name, span))?;
                (Origin::Library(name), PathBuf::from(name), text.to_owned())
            }
            ImportTarget::File(relative) => {
                let folder = self.open.last().and_then(|(_, path)| path.parent()).unwrap_or(Path::new(""));
                let path = folder.join(relative);
                let file = self.files.read(&path).map_err(|reason| {
                    Diagnostic::error(span, format!("cannot import `{}`: {reason}", path.display()))
                })?;
                (Origin::File(file.identity), file.path, file.text)
            }
        };
        if let Some(start) = self.open.iter().position(|(open, _)| *open == origin) {
            let chain = self.open[start..].iter().chain([&self.open[start]]);
            let names: Vec<_> = chain.map(|(_, path)| path.display().to_string()).collect();
            let error = Diagnostic::error(span, format!("these imports form a cycle: {}", names.join(" → ")));
            return Err(Box::new(error.help("move what the files share into a file of its own")));
        }
        Ok(self.finished.get(&origin).copied().unwrap_or_else(|| self.parse(origin, path, &text)))
    }

    fn unknown_module(&self, name: &str, span: Span) -> Diagnostic {
        let known: Vec<_> = self.library.modules.iter().map(|(name, _)| *name).collect();
        let error = Diagnostic::error(span, format!("the standard library has no module `{name}`"));
        match closest(name, known.iter().copied()) {
            Some(similar) => error.help(format!("did you mean `{similar}`?")),
            None => error
                .help(format!("it has {}", known.join(", ")))
                .help(format!("a file of your own goes in quotes: `import \"{name}.vec3\"`")),
        }
    }
}

impl Importer for Loader<'_> {
    fn import(&mut self, target: &ImportTarget, span: Span) -> Option<(ModuleId, Operators)> {
        let module = self.find(target, span).map_err(|error| self.diagnostics.push(*error)).ok()?;
        Some((module, self.modules[module.0].operators.clone()))
    }
}
