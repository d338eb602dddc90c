//! Lambda lifting: the slots that a function takes from others become its first parameters.
//!
//! A function needs the slots that it mentions, and those that the functions it calls or closes
//! over need, apart from its own (Johnsson, 1985).

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use vec3_ir::high::{Body, Call, Callee, Exit, FuncId, Function, Op, Operand, Statement, VarId, Variable};
use vec3_ir::table::Table;

use super::bindings::{Slot, SlotId, Source};
use super::emit::direct;

pub(super) type Built = (Function, Vec<(SlotId, VarId)>);

pub(super) fn lift(
    built: Table<FuncId, Option<Built>>,
    mut slots: Table<SlotId, Slot>,
) -> Table<FuncId, Function> {
    let mut functions = Table::<FuncId, Function>::default();
    let mut captured = Table::<FuncId, FxHashMap<SlotId, VarId>>::default();
    for entry in built {
        let (function, own) = entry.expect("every requested function has been built");
        functions.push(function);
        captured.push(own.into_iter().collect());
    }
    fill_marked_slots(&mut functions, &mut captured, &mut slots);

    let needs = needs(&mut functions, &captured, &slots);
    for id in functions.ids() {
        let (function, own) = (&mut functions[id], &mut captured[id]);
        let parameters: Vec<_> =
            needs[id].iter().map(|&slot| stand_in(function, own, slot, &slots)).collect();
        function.parameters.splice(0..0, parameters);
        each_reference(&mut function.body, |callee, arguments| {
            let passed = needs[callee].iter().map(|slot| match slots[*slot].source {
                Source::Operand(operand) if slots[*slot].owner == id => operand,
                _ => Operand::Var(own[slot]),
            });
            arguments.splice(0..0, passed);
        });
    }
    functions
}

/// The function's variable for a slot that is not yet filled in it.
fn stand_in(
    function: &mut Function,
    own: &mut FxHashMap<SlotId, VarId>,
    id: SlotId,
    slots: &Table<SlotId, Slot>,
) -> VarId {
    let variable = *own.entry(id).or_insert_with(|| {
        function.variables.push(Variable { ty: slots[id].layout, name: None, site: None })
    });
    function.variables[variable].name = Some(slots[id].name.clone());
    variable
}

/// Computes the instances of generic values, and sets the globals, where their `let`s stand.
fn fill_marked_slots(
    functions: &mut Table<FuncId, Function>,
    captured: &mut Table<FuncId, FxHashMap<SlotId, VarId>>,
    slots: &mut Table<SlotId, Slot>,
) {
    let mut inserted: FxHashMap<FuncId, FxHashMap<VarId, Vec<Statement>>> = FxHashMap::default();
    for id in slots.ids() {
        let Slot { owner, source, marker: Some(marker), global, .. } = slots[id] else { continue };
        let function = &mut functions[owner];
        let statements = inserted.entry(owner).or_default().entry(marker).or_default();
        let operand = match source {
            Source::Operand(operand) => operand,
            Source::Computed(thunk) => {
                let result = stand_in(function, &mut captured[owner], id, slots);
                captured[owner].remove(&id);
                statements.push(Statement { result, op: Op::Call(direct(thunk, Vec::new())) });
                Operand::Var(result)
            }
        };
        slots[id].source = Source::Operand(operand);
        if let Some(global) = global {
            let result = function.variables.push(function.variables[marker].clone());
            statements.push(Statement { result, op: Op::SetGlobal(global, operand) });
        }
    }
    for (owner, mut replacements) in inserted {
        functions[owner].body.bodies_mut(&mut |body| {
            for statement in std::mem::take(&mut body.statements) {
                match replacements.remove(&statement.result) {
                    Some(statements) => body.statements.extend(statements),
                    None => body.statements.push(statement),
                }
            }
        });
    }
}

fn needs(
    functions: &mut Table<FuncId, Function>,
    captured: &Table<FuncId, FxHashMap<SlotId, VarId>>,
    slots: &Table<SlotId, Slot>,
) -> Table<FuncId, BTreeSet<SlotId>> {
    let mut users: Table<FuncId, BTreeSet<FuncId>> = functions.ids().map(|_| BTreeSet::new()).collect();
    for id in functions.ids() {
        each_reference(&mut functions[id].body, |callee, _| {
            users[callee].insert(id);
        });
    }
    let mut needs: Table<FuncId, BTreeSet<SlotId>> = functions.ids().map(|_| BTreeSet::new()).collect();
    let mut pending: Vec<_> =
        captured.iter().flat_map(|(id, own)| own.keys().map(move |&slot| (id, slot))).collect();
    while let Some((id, slot)) = pending.pop() {
        if slots[slot].owner != id && needs[id].insert(slot) {
            pending.extend(users[id].iter().map(|&user| (user, slot)));
        }
    }
    needs
}

/// Visits each direct call and closure, with its arguments or captures.
fn each_reference(body: &mut Body, mut visit: impl FnMut(FuncId, &mut Vec<Operand>)) {
    body.bodies_mut(&mut |body| {
        for statement in &mut body.statements {
            if let Op::Call(Call { callee: Callee::Function(function), arguments, .. })
            | Op::Closure { function, captures: arguments } = &mut statement.op
            {
                visit(*function, arguments);
            }
        }
        if let Exit::TailCall(Call { callee: Callee::Function(function), arguments, .. }) = &mut body.exit {
            visit(*function, arguments);
        }
    });
}
