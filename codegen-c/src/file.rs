//! Lays out the whole file: declarations, constants, functions, and `main` or the exports.

use vec3_ir::low::{FuncId, Routine, Type};
use vec3_runtime::{Effect, Kind, MAIN_SYMBOL, layout};

use crate::function::{self, effort};
use crate::spelling::{self, parameter_list, return_type, type_name};
use crate::unit::Unit;

const DATA_BYTES_PER_LINE: usize = 32;

impl Unit<'_> {
    pub fn translate(mut self) -> String {
        let entry = self.way_in("vec3_entry", self.program.entry);
        let face = match &self.program.library {
            Some(library) => self.exports(library),
            None => format!(
                "int main(int count, char **arguments) {{\n    return {MAIN_SYMBOL}(count, arguments, vec3_entry);\n}}\n"
            ),
        };
        let mut definitions = Vec::new();
        while let Some(&id) = self.queue.get(definitions.len()) {
            definitions.push(function::translate(&mut self, id));
        }
        let mut sections = vec![
            "/* Written by vec3. Compile it with gcc or clang, and link it with Vec3's runtime. */\n".into(),
            self.runtime(),
            include_str!("support.h").into(),
        ];
        // A call prepares for any closure of its type to postpone, even one that is never written out.
        if self.plan.functions.values().any(|facts| facts.may_postpone) {
            let room = self.pending_arguments.max(1);
            sections.push(format!("enum {{ VEC3_PENDING_ARGUMENTS = {room} }};\n"));
            sections.push(include_str!("trampoline.h").into());
        }
        sections.push(self.storage());
        sections.push(self.queue.iter().map(|&id| self.prototype(id)).collect());
        sections.extend(self.resumers.into_values());
        sections.extend([entry, face]);
        // What has no place of its own comes first, or a `#line` would claim it for the user's file.
        definitions.sort_by_key(|definition| definition.starts_with("#line"));
        sections.extend(definitions);
        sections.join("\n")
    }

    fn runtime(&self) -> String {
        let mut text = format!(
            "#include <stdint.h>\n\n\
             /* The runtime. */\n\
             enum {{ VEC3_COUNT = {}, VEC3_STACK_LIMIT = {}, VEC3_RESULTS = {}, VEC3_HAS_THREADS = {} }};\n\
             typedef int64_t vec3_ref; /* The address of a counted object. */\n\
             int {MAIN_SYMBOL}(int, char **, void (*)(const void *));\n",
            layout::COUNT,
            layout::STACK_LIMIT,
            layout::RESULTS,
            u8::from(self.program.has_threads),
        );
        text.extend(Routine::all().filter(|routine| self.routines.contains(routine)).map(declaration));
        text
    }

    fn storage(&self) -> String {
        let words = self.program.globals_size.div_ceil(8).max(1);
        let mut text = format!("static VEC3_UNUSED int64_t vec3_globals[{words}];\n\n");
        // A string compiles many times faster than a list of numbers.
        text += "static VEC3_UNUSED _Alignas(16) const char vec3_data[] =";
        for line in self.program.data.chunks(DATA_BYTES_PER_LINE) {
            text += "\n    ";
            text += &spelling::string(line);
        }
        text + " \"\";\n"
    }

    fn prototype(&self, id: FuncId) -> String {
        let function = &self.program.functions[id];
        let parameters = function.parameters().iter().map(|&value| type_name(function.values[value].ty));
        let result = return_type(function.results.first().copied());
        format!(
            "VEC3_FUNCTION {}{result} {}({});\n",
            effort(function),
            self.names[id],
            parameter_list(parameters)
        )
    }
}

fn declaration(routine: Routine) -> String {
    let parameters = parameter_list(routine.parameters().into_iter().map(|word| type_name(word.into())));
    let result = return_type(routine.results().first().copied().map(Type::from));
    let attribute = if depends_only_on_numbers(routine) { " __attribute__((const))" } else { "" };
    format!("{result} {}({parameters}){attribute};\n", routine.symbol())
}

fn depends_only_on_numbers(routine: Routine) -> bool {
    let Routine::Primitive(primitive) = routine else { return false };
    let signature = primitive.signature();
    let mut kinds = signature.parameters.iter().chain([&signature.result]);
    signature.effect == Effect::Pure && kinds.all(|kind| matches!(kind, Kind::Int | Kind::Float))
}
