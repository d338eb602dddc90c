//! Finds and parses the modules of a program: the prelude, the main file and all that it imports.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{ModuleId, Statement};
use crate::syntax::{self, ImportTarget, Importer, Operators};
use crate::wording::closest;

/// The Vec3 source that comes with the compiler, as names and texts.
pub struct Library {
    /// In order: each part sees the ones before it.
    pub prelude: &'static [(&'static str, &'static str)],
    /// The implementation of `any`.
    pub dynamic: &'static str,
    pub modules: &'static [(&'static str, &'static str)],
    /// What the dialects' translations call. Only they, and the library itself, can import it.
    pub support: &'static [(&'static str, &'static str)],
    /// Funky's standard library, which is in Funky.
    pub funky: &'static [(&'static str, &'static str)],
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

    /// Whether there is such a file, readable or not.
    fn has(&self, path: &Path) -> bool;
}

pub(crate) struct Module {
    pub file: FileId,
    pub statements: Vec<Statement>,
    pub operators: Operators,
    pub exports: Vec<syntax::ast::Export>,
}

#[derive(Default)]
pub(crate) struct Modules {
    all: Vec<Module>,
    finished: FxHashMap<Origin, ModuleId>,
    pub prelude: Vec<ModuleId>,
    /// The built-in operators and the prelude's.
    pub operators: Operators,
}

impl Modules {
    pub fn get(&self, id: ModuleId) -> &Module {
        &self.all[id.0]
    }

    pub fn all(&self) -> &[Module] {
        &self.all
    }

    /// Makes the next import of each module from `first` on read it again.
    pub fn forget_from(&mut self, first: usize) {
        self.finished.retain(|_, module| module.0 < first);
        self.all.truncate(first);
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Origin {
    File(PathBuf),
    Library(&'static str),
}

pub(crate) struct Loader<'a> {
    pub library: &'a Library,
    pub files: &'a dyn Files,
    pub sources: &'a mut Sources,
    modules: &'a mut Modules,
    pub diagnostics: Vec<Diagnostic>,
    pub parse: fn(FileId, &str, &Operators, &mut dyn Importer) -> syntax::Parsed,
    /// The chain of imports that is being parsed, with each file's path.
    open: Vec<(Origin, PathBuf)>,
}

impl<'a> Loader<'a> {
    pub fn new(
        library: &'a Library,
        files: &'a dyn Files,
        sources: &'a mut Sources,
        modules: &'a mut Modules,
    ) -> Self {
        Loader {
            library,
            files,
            sources,
            modules,
            diagnostics: Vec::new(),
            parse: syntax::parse,
            open: Vec::new(),
        }
    }

    pub fn load_prelude(&mut self) {
        self.modules.operators = Operators::builtin();
        for &(name, text) in self.library.prelude {
            let module = self.load_library(name, text);
            self.modules.operators.extend(&self.modules.all[module.0].operators);
            self.modules.prelude.push(module);
        }
    }

    pub fn load_library(&mut self, name: &'static str, text: &str) -> ModuleId {
        self.load(Origin::Library(name), name.into(), text)
    }

    pub fn load_support(&mut self, name: &'static str) -> ModuleId {
        let found = self.library.support.iter().find(|(known, _)| *known == name);
        self.load_library(name, found.expect("the library has each dialect's modules").1)
    }

    /// A main file that a dialect has translated.
    pub fn add_module(
        &mut self,
        file: FileId,
        statements: Vec<Statement>,
        exports: Vec<syntax::ast::Export>,
    ) -> ModuleId {
        self.modules.all.push(Module { file, statements, operators: Operators::default(), exports });
        ModuleId(self.modules.all.len() - 1)
    }

    /// Parses a main file afresh, with the operators that a session has gathered.
    pub fn load_main(&mut self, main: File, operators: &Operators) -> ModuleId {
        self.parse(Origin::File(main.identity), main.path, &main.text, operators)
    }

    fn load(&mut self, origin: Origin, path: PathBuf, text: &str) -> ModuleId {
        self.modules.finished.get(&origin).copied().unwrap_or_else(|| {
            let id = self.parse(origin.clone(), path, text, &self.modules.operators.clone());
            self.modules.finished.insert(origin, id);
            id
        })
    }

    fn parse(&mut self, origin: Origin, path: PathBuf, text: &str, operators: &Operators) -> ModuleId {
        let is_library = matches!(origin, Origin::Library(_));
        let file = self.sources.add(path.display().to_string(), text.to_owned(), is_library);
        self.open.push((origin, path));
        let parsed = (self.parse)(file, text, operators, self);
        self.open.pop();
        self.diagnostics.extend(parsed.diagnostics);
        let syntax::Parsed { statements, operators, exports, .. } = parsed;
        self.modules.all.push(Module { file, statements, operators, exports });
        ModuleId(self.modules.all.len() - 1)
    }

    fn find(&mut self, target: &ImportTarget, span: Span) -> Result<ModuleId, Box<Diagnostic>> {
        let (origin, path, text) = match target {
            ImportTarget::Library(name) => {
                let is_library = matches!(self.open.last(), Some((Origin::Library(_), _)));
                let support = self.library.support.iter().filter(|_| is_library);
                let found = self.library.modules.iter().chain(support).find(|(known, _)| known == name);
                let &(name, text) = found.ok_or_else(|| self.unknown_module(name, span))?;
                (Origin::Library(name), PathBuf::from(name), text.to_owned())
            }
            ImportTarget::File(relative) => {
                let folder = self.open.last().and_then(|(_, path)| path.parent()).unwrap_or(Path::new(""));
                let path = folder.join(relative);
                if let Some(other) = Language::of_file(&path).filter(|&language| language != Language::Vec3) {
                    let message =
                        format!("cannot import `{relative}`: it is in {}, not in Vec3", other.name());
                    return Err(Box::new(Diagnostic::error(span, message)));
                }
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
        Ok(self.load(origin, path, &text))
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
        Some((module, self.modules.all[module.0].operators.clone()))
    }
}
