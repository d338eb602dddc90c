//! Connects compiled functions to the runtime's calculus.
//!
//! An [`Op::Trace`] asks what a closure does with a float. [`fold`] answers it while compiling where
//! the closure is known. [`finish`] runs last of all passes: it gives each function that a remaining
//! trace may reach a *twin*, which reports its float operations to the runtime, and it turns the
//! formulas that are known into arithmetic.

mod fold;
mod interpret;
mod native;
mod operations;
mod suspensions;
mod twin;

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::fold::fold;
use super::edit;
use crate::high::{Call, Callee, Exit, FuncId, Function, Op, Operand, Program, Type, TypeId};

pub fn finish(program: &mut Program) -> bool {
    let originals = program.reachable();
    let mut twins = Twins::default();
    let mut closures = Vec::new();
    for &id in &originals {
        let function = &program.functions[id];
        function.body.each_statement(|statement| match &statement.op {
            Op::Closure { function: code, .. } => {
                closures.push((function.variables[statement.result].ty, *code))
            }
            Op::Trace(_, operands) => drop(twins.traced_types.insert(function.type_of(operands[0]))),
            _ => {}
        });
    }
    // A later entry may trace any closure, and all entries must call closures alike.
    if program.is_entry {
        twins.traced_types.extend(program.types.closures());
    }
    let mut dispatchers = FxHashMap::default();
    while let Some(traced) = take_traced(&mut closures, &twins.traced_types) {
        for (ty, code) in traced {
            let twin = twins.of(program, code);
            dispatchers
                .entry((ty, code))
                .or_insert_with(|| program.functions.push(dispatcher(&program.functions[code], code, twin)));
        }
        while let Some((original, twin)) = twins.pending.pop() {
            program.functions[twin] = twin::make(program, &mut twins, original);
        }
    }
    for &id in &originals {
        native::function(&mut program.functions[id]);
    }
    if twins.traced_types.is_empty() {
        return true;
    }
    for &ty in &twins.traced_types {
        if let Type::Closure { mut parameters, result } = program.types[ty].clone() {
            parameters.push(TypeId::BOOL);
            program.types.redefine(ty, Type::Closure { parameters, result });
        }
    }
    let all = originals.iter().map(|&id| (id, false)).chain(twins.made.values().map(|&id| (id, true)));
    for (id, is_twin) in all {
        let function = &mut program.functions[id];
        let mut body = mem::take(&mut function.body);
        body.calls_mut(|call| match call.callee {
            Callee::Closure(closure) if twins.traced_types.contains(&function.type_of(closure)) => {
                call.arguments.push(Operand::Bool(is_twin));
            }
            _ => {}
        });
        body.each_statement_mut(|statement| {
            if let Op::Closure { function: code, .. } = &mut statement.op {
                *code = *dispatchers.get(&(function.variables[statement.result].ty, *code)).unwrap_or(code);
            }
        });
        twin::expand_traces(function, &program.types, &mut body, is_twin);
        function.body = body;
        suspensions::adapt(program, id, &twins.traced_types, is_twin);
    }
    true
}

#[derive(Default)]
struct Twins {
    made: FxHashMap<FuncId, FuncId>,
    /// The originals and twins among `made` whose twin is still a plain copy.
    pending: Vec<(FuncId, FuncId)>,
    /// The types of the closures that a trace or a twin calls. These take one more argument, which
    /// says whether to run the twin.
    traced_types: FxHashSet<TypeId>,
}

impl Twins {
    fn of(&mut self, program: &mut Program, original: FuncId) -> FuncId {
        *self.made.entry(original).or_insert_with(|| {
            let twin = program.functions.push(program.functions[original].clone());
            self.pending.push((original, twin));
            twin
        })
    }
}

fn take_traced(
    closures: &mut Vec<(TypeId, FuncId)>,
    types: &FxHashSet<TypeId>,
) -> Option<Vec<(TypeId, FuncId)>> {
    let traced: Vec<_> = closures.extract_if(.., |(ty, _)| types.contains(ty)).collect();
    (!traced.is_empty()).then_some(traced)
}

/// The code of a closure that can be traced.
fn dispatcher(function: &Function, original: FuncId, twin: FuncId) -> Function {
    let mut dispatcher = Function {
        name: function.name.clone(),
        parameters: Vec::new(),
        variables: function
            .parameters
            .iter()
            .map(|&parameter| function.variables[parameter].clone())
            .collect(),
        labels: Default::default(),
        body: Default::default(),
        ..*function
    };
    let arguments: Vec<_> = dispatcher.variables.ids().map(Operand::Var).collect();
    let condition = Operand::Var(edit::new_variable(&mut dispatcher, TypeId::BOOL));
    dispatcher.parameters = dispatcher.variables.ids().collect();
    let [then, otherwise] = [twin, original].map(|id| {
        Box::new(edit::jump(Exit::TailCall(Call {
            site: None,
            callee: Callee::Function(id),
            arguments: arguments.clone(),
        })))
    });
    dispatcher.body.exit = Exit::If { condition, then, otherwise };
    dispatcher
}
