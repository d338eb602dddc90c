//! Gives a call that passes a known closure or range its own copy of the callee.
//!
//! The copy takes the closure's captures, or the range's three ints, and puts the value together again
//! in its first statement, where `simplify` sees it: calls of the closure become direct and the range is
//! never stored. Copies are shared by what they know, so a recursive callee calls its own copy.
//! A closure among the captures is left to the next round.

use rustc_hash::FxHashMap;

use super::{edit, tidy};
use crate::analysis::{CallGraph, Effects};
use crate::high::{Call, Callee, FuncId, Function, Op, Operand, Program, Statement, TypeId, VarId};
use crate::table::Id;

/// The largest function that is copied, as `Body::size` counts.
const LARGEST: usize = 2000;
/// The copies together may be this large, plus twice the size of the program.
const ALLOWANCE: usize = 20_000;

pub fn run(program: &mut Program) -> bool {
    let changed = specialise(program, true);
    if !changed.is_empty() {
        let effects = Effects::new(program, &CallGraph::new(program));
        changed.iter().for_each(|&id| tidy(program, &effects, id));
    }
    !changed.is_empty()
}

/// Specialises on ranges alone, and tidies nothing.
pub fn on_ranges(program: &mut Program) {
    specialise(program, false);
}

/// What is known of an argument.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    /// The function and the types of the captures.
    Closure(FuncId, Vec<TypeId>),
    Range,
}

/// A callee and what is known of each argument.
type Request = (FuncId, Vec<Option<Shape>>);

/// The known values of one function, with the operands that they are made from.
type Known = FxHashMap<VarId, (Shape, Vec<Operand>)>;

#[derive(Default)]
struct Specialiser {
    copies: FxHashMap<Request, FuncId>,
    /// Copies that have their number but are not yet in the table.
    promised: Vec<Request>,
    /// Whether a copy would gain from knowing this parameter.
    gains: FxHashMap<(FuncId, usize), bool>,
    budget: usize,
}

/// Gives the functions that are new or have changed.
fn specialise(program: &mut Program, on_closures: bool) -> Vec<FuncId> {
    let first_copy = program.functions.next_id();
    let mut pending = program.reachable();
    let size: usize = pending.iter().map(|&id| program.functions[id].body.size()).sum();
    let mut specialiser = Specialiser { budget: ALLOWANCE + 2 * size, ..Specialiser::default() };
    let mut changed = Vec::new();
    while let Some(id) = pending.pop() {
        let known = known_values(&program.functions[id], on_closures);
        if known.is_empty() {
            continue;
        }
        let mut calls = Vec::new();
        program.functions[id].body.calls(|call| calls.push(specialiser.redirect(program, call, &known)));
        if id >= first_copy || calls.iter().any(Option::is_some) {
            changed.push(id);
        }
        let mut calls = calls.into_iter();
        program.functions[id].body.calls_mut(|call| {
            if let Some(redirected) = calls.next().flatten() {
                *call = redirected;
            }
        });
        for (callee, shapes) in specialiser.promised.drain(..) {
            let copy = copy(&program.functions[callee], shapes);
            pending.push(program.functions.push(copy));
        }
    }
    changed
}

fn known_values(function: &Function, on_closures: bool) -> Known {
    let mut known = Known::default();
    function.body.each_statement(|statement| {
        let value = match &statement.op {
            Op::Closure { function: code, captures } if on_closures => {
                let types = captures.iter().map(|&capture| function.type_of(capture)).collect();
                (Shape::Closure(*code, types), captures.clone())
            }
            Op::Range { first, step, count } => (Shape::Range, vec![*first, *step, *count]),
            _ => return,
        };
        known.insert(statement.result, value);
    });
    known
}

impl Specialiser {
    fn redirect(&mut self, program: &Program, call: &Call, known: &Known) -> Option<Call> {
        let Callee::Function(callee) = call.callee else { return None };
        let (mut shapes, mut arguments) = (Vec::new(), Vec::new());
        for (position, &argument) in call.arguments.iter().enumerate() {
            if let Operand::Var(variable) = argument
                && let Some((shape, parts)) = known.get(&variable)
                && self.gains(program, callee, position, shape)
            {
                shapes.push(Some(shape.clone()));
                arguments.extend(parts);
            } else {
                shapes.push(None);
                arguments.push(argument);
            }
        }
        if shapes.iter().all(Option::is_none) {
            return None;
        }
        let request = (callee, shapes);
        if !self.copies.contains_key(&request) {
            let size = program.functions[callee].body.size();
            self.budget = self.budget.checked_sub(size)?;
            self.copies.insert(request.clone(), FuncId::new(program.functions.len() + self.promised.len()));
            self.promised.push(request.clone());
        }
        Some(Call { callee: Callee::Function(self.copies[&request]), arguments, site: call.site })
    }

    fn gains(&mut self, program: &Program, id: FuncId, position: usize, shape: &Shape) -> bool {
        // A promised copy cannot be looked at yet.
        if id.index() >= program.functions.len() {
            return false;
        }
        if let Some(&gains) = self.gains.get(&(id, position)) {
            return gains;
        }
        self.gains.insert((id, position), false);
        let gains = program.functions[id].body.size() <= LARGEST
            && match shape {
                Shape::Closure(..) => is_passed_on_unchanged(&program.functions[id], id, position),
                Shape::Range => self.is_only_walked(program, id, position),
            };
        self.gains.insert((id, position), gains);
        gains
    }

    /// A callee that stored the range would make the whole list again at every call.
    fn is_only_walked(&mut self, program: &Program, id: FuncId, position: usize) -> bool {
        let function = &program.functions[id];
        let parameter = Operand::Var(function.parameters[position]);
        let mut other_uses = 0;
        function.body.each_operand(|&operand| other_uses += usize::from(operand == parameter));
        function.body.each_statement(|statement| {
            if let Op::Length(list) | Op::Element { list, .. } = statement.op {
                other_uses -= usize::from(list == parameter);
            }
        });
        function.body.calls(|call| {
            let Callee::Function(callee) = call.callee else { return };
            for (place, _) in call.arguments.iter().enumerate().filter(|(_, each)| **each == parameter) {
                let is_same = (callee, place) == (id, position);
                other_uses -= usize::from(is_same || self.gains(program, callee, place, &Shape::Range));
            }
        });
        other_uses == 0
    }
}

/// A function that gives itself a new closure at each level would ask for copies without end.
fn is_passed_on_unchanged(function: &Function, id: FuncId, position: usize) -> bool {
    let mut is_unchanged = true;
    function.body.calls(|call| {
        if matches!(call.callee, Callee::Function(callee) if callee == id) {
            is_unchanged &= call.arguments[position] == Operand::Var(function.parameters[position]);
        }
    });
    is_unchanged
}

fn copy(original: &Function, shapes: Vec<Option<Shape>>) -> Function {
    let mut copy = original.clone();
    copy.parameters.clear();
    let mut prologue = Vec::new();
    for (&result, shape) in original.parameters.iter().zip(shapes) {
        let take = |ty: TypeId| {
            let part = edit::new_variable(&mut copy, ty);
            copy.parameters.push(part);
            Operand::Var(part)
        };
        let op = match shape {
            Some(Shape::Closure(function, types)) => {
                Op::Closure { function, captures: types.into_iter().map(take).collect() }
            }
            Some(Shape::Range) => {
                let [first, step, count] = [TypeId::INT; 3].map(take);
                Op::Range { first, step, count }
            }
            None => {
                copy.parameters.push(result);
                continue;
            }
        };
        prologue.push(Statement { result, op });
    }
    copy.body.statements.splice(..0, prologue);
    copy
}
