//! Keeps the promise that a range that is only walked takes no memory, when nothing else is optimised.
//!
//! It inlines the functions that do no more than make a range, passes a range in pieces to the functions
//! that only walk it, and computes the length and elements of a range instead of loading them. It does
//! not use `simplify`, so that an unoptimised run is an independent check on an optimised one.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{edit, inline, specialise};
use crate::analysis::{CallGraph, count_uses};
use crate::high::{Binary, Block, Body, Exit, Function, Op, Operand, Program, Statement, TypeId};

/// The size, as `Body::size` counts it, up to which a function that makes a range is inlined.
const LARGEST_MAKER: usize = 16;

pub fn run(program: &mut Program) -> bool {
    let mut makers = FxHashSet::default();
    for id in CallGraph::new(program).bottom_up() {
        let mut caller = edit::detach(program, id);
        if inline::expand(&mut caller, &mut |id, _| makers.contains(&id).then(|| &program.functions[id])) {
            caller.body.bodies_mut(&mut open_range_scopes);
        }
        if matches!(caller.body.exit, Exit::Return(value) if ends_in_range(&caller.body, value))
            && caller.body.size() <= LARGEST_MAKER
        {
            makers.insert(id);
        }
        program.functions[id] = caller;
    }
    specialise::on_ranges(program);
    for id in program.reachable() {
        compute_reads(&mut program.functions[id]);
    }
    true
}

fn ends_in_range(body: &Body, value: Operand) -> bool {
    matches!(body.statements.last(), Some(Statement { result, op: Op::Range { .. } }) if Operand::Var(*result) == value)
}

/// Replaces each scope that always gives its last statement, a range, by its statements.
fn open_range_scopes(body: &mut Body) {
    let always_gives_range = |Block { label, body }: &Block| {
        let mut breaks = 0;
        body.bodies(&mut |body| {
            breaks += usize::from(matches!(body.exit, Exit::Break(to, _) if to == *label))
        });
        breaks == 1
            && matches!(body.exit, Exit::Break(to, value) if to == *label && ends_in_range(body, value))
    };
    for Statement { result, op } in mem::take(&mut body.statements) {
        match op {
            Op::Scope(block) if !matches!(block.body.exit, Exit::If { .. }) && always_gives_range(&block) => {
                body.statements.extend(block.body.statements);
                body.statements.last_mut().expect("the scope ends in a range").result = result;
            }
            op => body.statements.push(Statement { result, op }),
        }
    }
}

fn compute_reads(function: &mut Function) {
    let mut ranges = FxHashMap::default();
    function.body.each_statement(|statement| {
        if let Op::Range { first, step, count } = statement.op {
            ranges.insert(Operand::Var(statement.result), (first, step, count));
        }
    });
    if ranges.is_empty() {
        return;
    }
    let mut whole = mem::take(&mut function.body);
    whole.bodies_mut(&mut |body| {
        for Statement { result, op } in mem::take(&mut body.statements) {
            let op = match op {
                Op::Length(list) if let Some(&(.., count)) = ranges.get(&list) => {
                    edit::alias(function, count)
                }
                Op::Element { list, index } if let Some(&(first, step, _)) = ranges.get(&list) => {
                    let product = Op::Binary(Binary::WrappingMultiply, step, index);
                    let offset = edit::push(function, &mut body.statements, TypeId::INT, product);
                    Op::Binary(Binary::WrappingAdd, first, offset)
                }
                op => op,
            };
            body.statements.push(Statement { result, op });
        }
    });
    function.body = whole;
    let uses = count_uses(function);
    function.body.bodies_mut(&mut |body| {
        body.statements.retain(|each| !matches!(each.op, Op::Range { .. }) || uses[each.result] > 0);
    });
}
