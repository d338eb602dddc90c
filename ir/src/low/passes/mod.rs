//! The passes over the low IR, in their order.

mod borrow;
mod dead;
mod forward;
mod liveness;
mod merge;
mod order;
mod peel;
mod refcount;
mod select;
mod stack;
mod thread;

use super::{Function, Program};

pub fn run(program: &mut Program, optimise: bool, is_interruptible: bool) {
    for id in program.functions.ids() {
        let function = &mut program.functions[id];
        tidy(function);
        if optimise {
            thread::run(function);
            tidy(function);
            if peel::run(id, function) {
                tidy(function);
            }
            if select::run(function) {
                tidy(function);
            }
        }
        stack::run(function, is_interruptible);
    }
    let counted = borrow::run(program);
    let borrowed = program.functions.values().map(|function| function.borrowed.clone()).collect();
    for (function, counted) in program.functions.values_mut().zip(counted.values()) {
        refcount::run(function, counted, &borrowed);
        order::run(function);
    }
}

fn tidy(function: &mut Function) {
    order::run(function);
    while forward::run(function) {
        order::run(function);
    }
    dead::run(function);
    merge::run(function);
    order::run(function);
}
