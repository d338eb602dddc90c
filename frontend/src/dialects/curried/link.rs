//! Parses the main file and all that it imports, each file once, into one program.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Rules;
use super::tree::{Definition, Imported, Module, Program};
use crate::diagnostic::Diagnostic;
use crate::dialects::cursor::fail;
use crate::dialects::{Parsed, Request, Unit};
use crate::modules::Loader;
use crate::source::FileId;
use crate::syntax::ast::Name;
use crate::wording::closest;

/// The flag says that the text is an entry of a session. Those come first, and in order.
pub type Parse<'a> = &'a mut dyn FnMut(FileId, &str, bool) -> Parsed<Module>;

struct Linker<'a, 'l> {
    rules: &'a Rules,
    loader: &'a mut Loader<'l>,
    program: Program,
    earlier: &'a Imported,
    known: FxHashMap<(bool, PathBuf), FileId>,
    pending: VecDeque<Unit>,
}

pub fn link(rules: &Rules, request: &Request, loader: &mut Loader, parse: Parse) -> Option<Program> {
    let main = request.main();
    let known = FxHashMap::from_iter([((false, main.identity.clone()), main.file)]);
    let pending = request.units.iter().cloned().collect();
    let earlier = &request.memory.curried.imported;
    let mut linker = Linker { rules, loader, program: Program::default(), earlier, known, pending };
    linker.run(request, parse)?;
    // Oldest first, so that the constructors in a session's values keep their numbers.
    linker.program.types.sort_by_key(|data| data.name.span.file);
    Some(linker.program)
}

impl Linker<'_, '_> {
    fn run(&mut self, request: &Request, parse: Parse) -> Option<()> {
        let mut previous = None;
        while let Some(unit) = self.pending.pop_front() {
            let is_root = self.program.imports.of.len() < request.units.len();
            let text = &self.loader.sources.file(unit.file).text;
            let parsed = parse(unit.file, text, is_root && request.is_interactive());
            let mut module = parsed.map_err(|error| self.rules.report(self.loader, *error)).ok()?;
            let mut imports = Vec::new();
            if is_root {
                imports.extend(previous.replace(unit.file));
                (self.program.name, self.program.result) = (module.name, module.result);
                self.continue_last_function(&mut module.definitions);
            } else {
                module.definitions.retain(|definition| &*definition.name.name.text != "main");
            }
            for import in &module.imports {
                imports.push(
                    self.find(&unit, import).map_err(|error| self.loader.diagnostics.push(*error)).ok()?,
                );
            }
            self.program.imports.of.insert(unit.file, imports);
            self.program.types.append(&mut module.types);
            self.program.definitions.all.append(&mut module.definitions);
        }
        Some(())
    }

    /// In a session, the equations of a function may come one entry at a time.
    fn continue_last_function(&mut self, entry: &mut Vec<Definition>) {
        if let (Some(last), Some(next)) = (self.program.definitions.all.last_mut(), entry.first())
            && last.name.name.text == next.name.name.text
            && last.arity() == next.arity()
            && last.clauses.iter().all(|clause| clause.may_decline() || !clause.has_only_variables())
        {
            last.clauses.append(&mut entry.remove(0).clauses);
        }
    }

    /// A file beside the importer comes before one of the library.
    fn find(&mut self, importer: &Unit, import: &Name) -> Parsed<FileId> {
        let names = [import.text.to_string(), format!("{}.{}", import.text, self.rules.extension)];
        let folder = importer.path.parent().unwrap_or(Path::new(""));
        let is_library = self.program.imports.libraries.contains(&importer.file);
        let own = names
            .iter()
            .map(|name| folder.join(name))
            .find(|path| !is_library && self.loader.files.has(path));
        let library = self.rules.library(self.loader).iter();
        if own.is_none()
            && let Some(&(name, text)) =
                library.clone().find(|(known, _)| names.iter().any(|name| name == known))
        {
            let file = self.add(true, name.into(), name.into(), text.to_owned());
            self.program.imports.libraries.insert(file);
            return Ok(file);
        }
        let path = own.unwrap_or_else(|| folder.join(&names[0]));
        match self.loader.files.read(&path) {
            Ok(file) => Ok(self.add(false, file.path, file.identity, file.text)),
            Err(reason) => {
                let error =
                    Diagnostic::error(import.span, format!("cannot import `{}`: {reason}", path.display()));
                fail(match closest(&import.text, library.map(|(name, _)| *name)) {
                    Some(similar) => error.help(format!("the standard library has `{similar}`")),
                    None => error,
                })
            }
        }
    }

    fn add(&mut self, is_library: bool, path: PathBuf, identity: PathBuf, text: String) -> FileId {
        *self.known.entry((is_library, identity.clone())).or_insert_with_key(|key| {
            let unit = self.earlier.get(key).cloned().unwrap_or_else(|| {
                let file = self.loader.sources.add(path.display().to_string(), text, is_library);
                Unit { file, path, identity }
            });
            self.program.imports.files.insert(key.clone(), unit.clone());
            self.pending.push_back(unit.clone());
            unit.file
        })
    }
}
