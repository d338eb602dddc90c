//! Replaces calls by the callee's body, callees first, so that a body is tidied before it is copied.
//!
//! A call is inlined if the callee is hardly larger than the call, is mentioned nowhere else, or is
//! small and either runs often or may take part in fusion. A caller stops growing at a fixed size.
//! Functions that call themselves are left to `unroll_recursion`, and calls of unknown closures to
//! `specialise`.

use std::mem;

use vec3_runtime::Effect;

use super::edit::{self, Renaming};
use super::{tail_calls, tidy};
use crate::analysis::{CallGraph, Effects};
use crate::high::{Block, Body, Call, Callee, Exit, FuncId, Function, Op, Program, Type, Types, VarId};
use crate::table::Table;

// Sizes are those of `weight`.
const TINY: usize = 6;
const SMALL: usize = 60;
/// Bounds how often a long chain of functions, each called once, is copied.
const LARGEST_CALLED_ONCE: usize = 600;
/// A caller of this size takes only tiny callees outside its loops.
const FULL: usize = 2500;
/// The same for a recursive caller, whose frame is on the stack many times.
const FULL_RECURSIVE: usize = 250;
/// What a full caller may still take into its loops in one round.
const RESERVE_FOR_LOOPS: usize = 500;
/// Beyond this size, a caller's own work outweighs the calls that it makes outside its loops.
const BUSY: usize = 200;

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let is_hot = hot_functions(program, &graph);
    let mut sizes: Table<FuncId, usize> = program.functions.values().map(|_| usize::MAX).collect();
    let mut changed = false;
    for id in graph.bottom_up() {
        let mut caller = edit::detach(program, id);
        let mut size = weight(&caller.body);
        let full = if graph.nodes[id].is_recursive { FULL_RECURSIVE } else { FULL };
        let full_in_loops = full.max(size) + RESERVE_FOR_LOOPS;
        let mut absorbed = Vec::new();
        let inlined = expand(&mut caller, &mut |callee, in_loop| {
            let (node, function) = (graph.nodes[callee], &program.functions[callee]);
            let is_wanted = match sizes[callee] {
                _ if node.mentions_itself => false,
                0..=TINY => !node.is_recursive || node.mentions == 1,
                _ if size > if in_loop { full_in_loops } else { full } => false,
                0..=LARGEST_CALLED_ONCE if node.mentions == 1 => true,
                0..=SMALL if !node.is_recursive => {
                    let is_pure = effects.of_function(callee).effect != Effect::Impure;
                    in_loop
                        || is_hot[id] && size <= BUSY
                        || is_pure && passes_lists_or_closures(function, &program.types)
                }
                _ => false,
            };
            is_wanted.then(|| {
                size += sizes[callee];
                absorbed.extend((node.mentions == 1).then_some(callee));
                function
            })
        });
        program.functions[id] = caller;
        // Along a chain of functions that are called once, the copies would fill the memory.
        absorbed.into_iter().for_each(|callee| drop(edit::detach(program, callee)));
        if inlined {
            tidy(program, &effects, id);
        }
        // Inlining a partner, or seeing through a closure, may have made a tail call one of itself.
        changed |= inlined | tail_calls::function(&mut program.functions[id], id);
        sizes[id] = weight(&program.functions[id].body);
    }
    changed
}

/// Making and parting tuples costs no code, so it counts for little.
fn weight(body: &Body) -> usize {
    let mut free = 0;
    body.each_statement(|statement| free += usize::from(matches!(statement.op, Op::Tuple(_) | Op::Item(..))));
    body.size() - free * 3 / 4
}

fn passes_lists_or_closures(function: &Function, types: &Types) -> bool {
    let parameters = function.parameters.iter().map(|&parameter| function.variables[parameter].ty);
    parameters.chain([function.result]).any(|ty| matches!(types[ty], Type::List(_) | Type::Closure { .. }))
}

/// The functions that a loop, a recursion or a closure may run many times.
fn hot_functions(program: &Program, graph: &CallGraph) -> Table<FuncId, bool> {
    fn mark_loops(body: &Body, is_hot: &mut Table<FuncId, bool>) {
        for statement in &body.statements {
            match statement.op.block() {
                Some(block) if repeats(&statement.op) => block.body.each_function(|id| is_hot[id] = true),
                Some(block) => mark_loops(&block.body, is_hot),
                None => {}
            }
        }
        if let Exit::If { then, otherwise, .. } = &body.exit {
            mark_loops(then, is_hot);
            mark_loops(otherwise, is_hot);
        }
    }
    let mut is_hot: Table<FuncId, bool> =
        graph.nodes.values().map(|node| node.is_recursive || node.captures.is_some()).collect();
    for id in graph.bottom_up().rev() {
        let body = &program.functions[id].body;
        if is_hot[id] {
            body.each_function(|callee| is_hot[callee] = true);
        } else {
            mark_loops(body, &mut is_hot);
        }
    }
    is_hot
}

fn repeats(op: &Op) -> bool {
    matches!(op, Op::Loop { .. } | Op::For { .. } | Op::Tabulate { .. })
}

/// Inlines each direct call for which `choose` gives a body, but none in the code that this brings in.
/// `choose` is told the callee and whether the call is in a loop.
pub fn expand<'a>(
    caller: &mut Function,
    choose: &mut dyn FnMut(FuncId, bool) -> Option<&'a Function>,
) -> bool {
    let mut body = mem::take(&mut caller.body);
    let mut expansion = Expansion { caller, choose, changed: false };
    expansion.body(&mut body, false);
    expansion.caller.body = body;
    expansion.changed
}

struct Expansion<'a, 'b> {
    caller: &'b mut Function,
    choose: &'b mut dyn FnMut(FuncId, bool) -> Option<&'a Function>,
    changed: bool,
}

impl Expansion<'_, '_> {
    fn body(&mut self, body: &mut Body, in_loop: bool) {
        for statement in &mut body.statements {
            let in_block_loop = in_loop || repeats(&statement.op);
            if let Some(block) = statement.op.block_mut() {
                self.body(&mut block.body, in_block_loop);
            } else if let Op::Call(call) = &statement.op
                && let Some(copy) = self.copy_callee(call, in_loop)
            {
                statement.op = self.scope(copy, statement.result);
            }
        }
        match &mut body.exit {
            Exit::If { then, otherwise, .. } => {
                self.body(then, in_loop);
                self.body(otherwise, in_loop);
            }
            Exit::TailCall(call) => {
                if let Some(copy) = self.copy_callee(call, in_loop) {
                    body.statements.extend(copy.statements);
                    body.exit = copy.exit;
                }
            }
            _ => {}
        }
    }

    fn copy_callee(&mut self, call: &Call, in_loop: bool) -> Option<Body> {
        let Callee::Function(id) = call.callee else { return None };
        let callee = (self.choose)(id, in_loop)?;
        self.changed = true;
        let variables = callee.parameters.iter().copied().zip(call.arguments.iter().copied()).collect();
        Some(Renaming { variables, ..Renaming::default() }.copy(&callee.body, Some(callee), self.caller))
    }

    /// Makes a function's body give its value to `result` instead of returning it.
    fn scope(&mut self, mut body: Body, result: VarId) -> Op {
        let label = self.caller.labels.push(());
        let ty = self.caller.variables[result].ty;
        body.each_leaf_mut(&mut |leaf| {
            leaf.exit = match mem::take(&mut leaf.exit) {
                Exit::Return(value) => Exit::Break(label, value),
                Exit::TailCall(call) => {
                    Exit::Break(label, edit::push(self.caller, &mut leaf.statements, ty, Op::Call(call)))
                }
                other => other,
            }
        });
        Op::Scope(Block { label, body })
    }
}
