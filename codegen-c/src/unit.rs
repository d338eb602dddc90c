//! What the translation of each function shares with the others: their names, and what they have called.

use std::collections::{BTreeMap, HashSet};

use vec3_ir::low::{FuncId, Program, Routine, Service};
use vec3_ir::table::Table;

use crate::spelling;
use crate::tail_calls::Plan;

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
    pub queue: Vec<FuncId>,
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
}
