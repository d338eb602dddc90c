//! The passes over the low IR, in their order.

mod borrow;
mod copies;
mod dead;
mod forward;
mod free_lists;
mod holes;
mod liveness;
mod merge;
mod order;
mod peel;
mod refcount;
mod reuse;
mod select;
mod short_lists;
mod stack;
mod thread;
mod unique;

use super::{Function, Program, Type};
use crate::{Machine, Settings};

pub fn run(program: &mut Program, Settings { optimise, machine, .. }: Settings, is_interruptible: bool) {
    for id in program.functions.ids() {
        let function = &mut program.functions[id];
        tidy(function);
        if optimise {
            thread::run(function);
            tidy(function);
            if holes::run(id, function) || peel::run(id, function) {
                tidy(function);
            }
            if select::run(function, &[Type::Int]) {
                tidy(function);
            }
        }
        stack::run(function, is_interruptible);
    }
    let counted = borrow::run(program);
    let borrowed = program.functions.values().map(|function| function.borrowed.clone()).collect();
    for (id, counted) in counted.iter() {
        let function = &mut program.functions[id];
        refcount::run(function, counted, &borrowed);
        order::run(function);
        if optimise && copies::run(function) {
            order::run(function);
        }
        if optimise && unique::run(function) {
            tidy(function);
        }
        if optimise && machine != Machine::Interpreter {
            // References that turned out to need no counts can now be chosen among too.
            if select::run(function, &[Type::Int, Type::Ref]) {
                tidy(function);
            }
            reuse::run(function);
            order::run(function);
            free_lists::run(function);
            order::run(function);
            short_lists::run(id, function);
            order::run(function);
        }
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
