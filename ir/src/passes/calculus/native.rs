//! Turns the value of a known formula into arithmetic, step for step as the runtime would compute it.

use std::mem;

use rustc_hash::FxHashMap;
use vec3_runtime::calculus::{Evaluator, Formula, Step};

use super::operations::compute;
use crate::high::{Function, Op, Operand, Primitive, Statement, TypeId};
use crate::passes::edit;

/// How many steps one function may gain. The runtime evaluates what does not fit.
const ALLOWANCE: usize = 10_000;

pub fn function(function: &mut Function) {
    let mut texts = FxHashMap::default();
    let mut allowance = ALLOWANCE;
    let mut body = mem::take(&mut function.body);
    body.bodies_mut(&mut |body| {
        for Statement { result, mut op } in mem::take(&mut body.statements) {
            match &op {
                Op::Text(text) => drop(texts.insert(Operand::Var(result), text.clone())),
                Op::Primitive(Primitive::FormulaAt, operands)
                    if let Some(text) = texts.get(&operands[0])
                        && let Some(formula) = Formula::decode(&Vec::from_iter(text.chars()))
                        && let evaluator = Evaluator::new(&formula)
                        && let Some(rest) = allowance.checked_sub(evaluator.steps().len()) =>
                {
                    allowance = rest;
                    let value = emit(function, &mut body.statements, &evaluator, operands[1]);
                    op = edit::alias(function, value);
                }
                _ => {}
            }
            body.statements.push(Statement { result, op });
        }
    });
    function.body = body;
}

fn emit(
    function: &mut Function,
    statements: &mut Vec<Statement>,
    evaluator: &Evaluator,
    x: Operand,
) -> Operand {
    let mut values: Vec<Operand> = Vec::new();
    for step in evaluator.steps() {
        values.push(match *step {
            Step::Variable => x,
            Step::Constant(value) => Operand::float(value),
            Step::Operate(operation, left, right) => edit::push(
                function,
                statements,
                TypeId::FLOAT,
                compute(operation, values[left], values[right]),
            ),
            Step::Integral(..) => unreachable!("integrals are made only at run time"),
        });
    }
    values[values.len() - 1]
}
