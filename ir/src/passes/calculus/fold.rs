//! Finds the formulas of known closures, and their derivatives, while compiling.
//!
//! A closure that captures a known formula gets code of its own that contains it. That closure is a
//! constant like any other, so the other passes carry it to its calls.

use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use vec3_runtime::calculus::primitives::formula_derivative;

use super::interpret::{self, Definitions, Globals};
use crate::analysis::{CallGraph, Effects};
use crate::high::{FuncId, Op, Operand, Primitive, Program, Statement};
use crate::passes::tidy;

/// How many derivatives of derivatives one function can take in one round.
const MAX_SWEEPS: usize = 12;

pub fn fold(program: &mut Program) -> bool {
    let mut pending = program.reachable();
    pending.retain(|&id| {
        let mut has_trace = false;
        program.functions[id].body.each_statement(|statement| {
            has_trace |= matches!(statement.op, Op::Trace(Primitive::TraceFormula, _));
        });
        has_trace
    });
    let mut changed = false;
    for _ in 0..MAX_SWEEPS {
        if pending.is_empty() {
            break;
        }
        let globals = Globals::of(program);
        pending.retain(|&id| sweep(program, &globals, id));
        let effects = Effects::new(program, &CallGraph::new(program));
        pending.iter().for_each(|&id| tidy(program, &effects, id));
        changed |= !pending.is_empty();
    }
    changed
}

fn sweep(program: &mut Program, globals: &Globals, id: FuncId) -> bool {
    let mut body = program.functions[id].body.clone();
    let definitions = Definitions::of(&body);
    let mut formulas: FxHashMap<Operand, Rc<str>> = FxHashMap::default();
    body.each_statement_mut(|Statement { result, op }| {
        let formula = match op {
            Op::Trace(Primitive::TraceFormula, operands) => {
                interpret::formula(program, globals, &definitions, operands[0])
            }
            Op::Primitive(Primitive::FormulaDerivative, operands) => {
                formulas.get(&operands[0]).map(|formula| formula_derivative(&Vec::from_iter(formula.chars())))
            }
            Op::Closure { function, captures }
                if captures.iter().any(|capture| formulas.contains_key(capture)) =>
            {
                *function = absorb(program, *function, captures, &formulas);
                None
            }
            _ => None,
        };
        if let Some(formula) = formula.map(Rc::<str>::from) {
            formulas.insert(Operand::Var(*result), formula.clone());
            *op = Op::Text(formula);
        }
    });
    program.functions[id].body = body;
    !formulas.is_empty()
}

/// A copy of a closure's code that contains the formulas, which leave `captures`.
fn absorb(
    program: &mut Program,
    code: FuncId,
    captures: &mut Vec<Operand>,
    formulas: &FxHashMap<Operand, Rc<str>>,
) -> FuncId {
    let mut copy = program.functions[code].clone();
    for (position, result) in mem::take(&mut copy.parameters).into_iter().enumerate() {
        match captures.get(position).and_then(|capture| formulas.get(capture)) {
            Some(formula) => {
                copy.body.statements.insert(0, Statement { result, op: Op::Text(formula.clone()) })
            }
            None => copy.parameters.push(result),
        }
    }
    captures.retain(|capture| !formulas.contains_key(capture));
    program.functions.push(copy)
}
