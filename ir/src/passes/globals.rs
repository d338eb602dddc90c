//! Copies constant globals into the functions that read them, and stops setting unread globals.
//!
//! A constant is a scalar, or a tuple or closure of scalars. `main`'s own reads of what it has set are
//! left to `simplify`.

use std::mem;

use rustc_hash::FxHashMap;

use super::{edit, tidy};
use crate::analysis::{CallGraph, Effects};
use crate::high::{Function, GlobalId, Op, Operand, Program};
use crate::table::Table;

#[derive(Clone)]
enum Constant {
    Scalar(Operand),
    Compound(Op),
}

pub fn run(program: &mut Program) -> bool {
    if program.globals.is_empty() {
        return false;
    }
    let graph = CallGraph::new(program);
    let constants = constants(&program.functions[program.main]);
    let mut is_read: Table<GlobalId, bool> =
        program.globals.values().map(|global| global.address.is_some()).collect();
    program.exports.iter().for_each(|&(_, global)| is_read[global] = true);
    let mut changed = Vec::new();
    for id in graph.bottom_up() {
        let function = &mut program.functions[id];
        let mut body = mem::take(&mut function.body);
        body.each_statement_mut(|statement| {
            let Op::Global(global) = statement.op else { return };
            statement.op = match constants.get(&global) {
                Some(Constant::Scalar(value)) => edit::alias(function, *value),
                Some(Constant::Compound(op)) => op.clone(),
                None => return is_read[global] = true,
            };
            changed.push(id);
        });
        function.body = body;
    }
    program.functions[program.main].body.each_statement_mut(|statement| {
        if matches!(statement.op, Op::SetGlobal(global, _) if !is_read[global]) {
            statement.op = Op::Tuple(Vec::new());
            changed.push(program.main);
        }
    });
    if changed.is_empty() {
        return false;
    }
    changed.dedup();
    let effects = Effects::new(program, &graph);
    changed.into_iter().for_each(|id| tidy(program, &effects, id));
    true
}

fn constants(main: &Function) -> FxHashMap<GlobalId, Constant> {
    let mut compounds = FxHashMap::default();
    let mut constants = FxHashMap::default();
    main.body.each_statement(|statement| match &statement.op {
        Op::Tuple(parts) | Op::Closure { captures: parts, .. }
            if !parts.iter().any(|part| matches!(part, Operand::Var(_))) =>
        {
            compounds.insert(statement.result, statement.op.clone());
        }
        Op::SetGlobal(global, Operand::Var(value)) => {
            constants.extend(compounds.get(value).map(|op| (*global, Constant::Compound(op.clone()))));
        }
        Op::SetGlobal(global, value) => {
            constants.insert(*global, Constant::Scalar(*value));
        }
        _ => {}
    });
    constants
}
