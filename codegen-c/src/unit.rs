//! Lays out the whole file: declarations, constants, functions, and `main` or the exports.

use std::collections::{BTreeMap, HashSet};

use vec3_ir::low::{FuncId, Function, Program, Routine, Service, Type, split};
use vec3_ir::table::Table;
use vec3_runtime::{Effect, Kind, MAIN_SYMBOL, layout};

use crate::function;
use crate::spelling::{self, parameter_list, return_type, type_name};
use crate::tail_calls::{Plan, Signature};

/// The routines that `support.h` calls.
const SUPPORT_SERVICES: [Service; 7] = [
    Service::CheckedAdd,
    Service::CheckedMultiply,
    Service::CheckedSubtract,
    Service::FailStack,
    Service::Free,
    Service::Release,
    Service::Retain,
];

/// A C compiler would take minutes to optimise a longer function.
const MAX_OPTIMISED_SIZE: usize = 10_000;

const DATA_BYTES_PER_LINE: usize = 32;

pub struct Unit<'a> {
    pub program: &'a Program,
    pub plan: Plan,
    pub names: Table<FuncId, String>,
    /// Those that are called.
    pub routines: HashSet<Routine>,
    /// By name, the definitions of the functions that make a postponed call.
    pub resumers: BTreeMap<String, String>,
    /// The most arguments that a postponed call has.
    pub pending_arguments: usize,
    /// The functions that code names, in the order in which they were met.
    queue: Vec<FuncId>,
    queued: HashSet<FuncId>,
}

impl<'a> Unit<'a> {
    pub fn new(program: &'a Program) -> Self {
        let exports = program.library.iter().flat_map(|library| &library.exports);
        let exported: HashSet<&str> = exports.map(|(export, _)| &*export.name).collect();
        let names = program.functions.iter().map(|(id, function)| {
            let mut name = spelling::identifier(&function.name, id);
            while exported.contains(&*name) || exported.contains(&*format!("{name}_resume")) {
                name.push('_');
            }
            name
        });
        Unit {
            program,
            plan: Plan::new(program),
            names: names.collect(),
            routines: SUPPORT_SERVICES.map(Routine::Service).into(),
            resumers: BTreeMap::new(),
            pending_arguments: 0,
            queue: Vec::new(),
            queued: HashSet::new(),
        }
    }

    /// A function's name. Only those that are named get a definition, as C warns of the others.
    pub fn function(&mut self, id: FuncId) -> String {
        if self.queued.insert(id) {
            self.queue.push(id);
        }
        self.names[id].clone()
    }

    /// Defines a function that takes the context, and then the frame if `id` takes one.
    pub fn way_in(&mut self, name: &str, id: FuncId) -> String {
        let (parameter, argument) = if self.program.functions[id].parameters().is_empty() {
            ("", "")
        } else {
            (", int64_t frame", "frame")
        };
        let finish = if self.plan.functions[id].may_postpone { "\n    vec3_finish_void();" } else { "" };
        format!(
            "static void {name}(const void *context{parameter}) {{\n    \
             vec3_context = vec3_address(context);\n    {}({argument});{finish}\n}}\n",
            self.function(id)
        )
    }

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

/// How hard the C compiler is to work on a function.
pub fn effort(function: &Function) -> &'static str {
    let has_loop = || function.looping_blocks().values().any(|&is_looping| is_looping);
    match split::size(function) {
        MAX_OPTIMISED_SIZE.. => "VEC3_UNOPTIMISED ",
        split::PART_SIZE.. if function.runs_once && !has_loop() => "VEC3_UNOPTIMISED ",
        _ if function.runs_once => "VEC3_APART ",
        _ => "",
    }
}

/// A function's address as something that can be called.
pub fn callable(code: &str, Signature { parameters, result }: &Signature) -> String {
    let parameters = parameter_list(parameters.iter().copied().map(type_name));
    format!("(({} (*)({parameters}))(uintptr_t){code})", return_type(*result))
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
