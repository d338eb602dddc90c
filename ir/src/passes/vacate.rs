//! Lets an update of an element happen in place, as in `set(rows, i, set(rows[i], j, x))`.
//!
//! The row is held twice while `rows` still has it, so changing it would copy it. The pass empties the
//! row's place as soon as nothing more reads `rows`. The outer `set` fills it again.

use std::mem;

use rustc_hash::FxHashSet;

use super::writer::Writer;
use crate::analysis::{Behaviour, CallGraph, Effects};
use crate::high::{Body, Exit, Op, Operand, Program, Statement, Types, VarId};
use crate::table::Table;

/// How many statements back from a `Set` the place may be emptied.
const REACH: usize = 64;

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let mut changed = false;
    for id in graph.bottom_up().filter(|&id| !effects.of_function(id).updates.is_empty()) {
        let function = &mut program.functions[id];
        let (behaviours, mut body) = (effects.of_statements(function), mem::take(&mut function.body));
        let (types, effects, reads) = (&program.types, &effects, FxHashSet::default());
        changed |=
            Vacator { writer: Writer::new(function), types, effects, behaviours, reads }.body(&mut body);
        function.body = body;
    }
    changed
}

struct Vacator<'a> {
    writer: Writer<'a>,
    types: &'a Types,
    effects: &'a Effects,
    behaviours: Table<VarId, Behaviour>,
    /// The list and the index of each element that has been read on the way here.
    reads: FxHashSet<(Operand, Operand)>,
}

impl Vacator<'_> {
    fn body(&mut self, body: &mut Body) -> bool {
        let (mut changed, mut own_reads) = (false, Vec::new());
        for mut statement in mem::take(&mut body.statements) {
            match &mut statement.op {
                &mut Op::Element { list, index } if self.reads.insert((list, index)) => {
                    own_reads.push((list, index))
                }
                Op::Set { list, index, item } if self.reads.contains(&(*list, *index)) => {
                    let element = self.writer.type_of(*item);
                    if !self.types.is_plain(element)
                        && let Some(position) = self.place_to_vacate(&body.statements, *list)
                    {
                        let item = self.writer.push(element, Op::Placeholder);
                        *list = self
                            .writer
                            .push(self.writer.type_of(*list), Op::Set { list: *list, index: *index, item });
                        body.statements.splice(position..position, self.writer.statements.drain(..));
                        changed = true;
                    }
                }
                op => changed |= op.block_mut().is_some_and(|block| self.body(&mut block.body)),
            }
            body.statements.push(statement);
        }
        if let Exit::If { then, otherwise, .. } = &mut body.exit {
            changed |= self.body(then) | self.body(otherwise);
        }
        own_reads.iter().for_each(|read| _ = self.reads.remove(read));
        changed
    }

    /// Where the first update stands that comes after the list's last use.
    fn place_to_vacate(&self, earlier: &[Statement], list: Operand) -> Option<usize> {
        let is_passable = |statement: &Statement| {
            let mut is_used = false;
            statement.each_operand(|&operand| is_used |= operand == list);
            // This pass's own statements are not in the table.
            !is_used && self.behaviours.get(statement.result).is_some_and(|behaviour| !behaviour.escapes)
        };
        let updates = |statement: &Statement| {
            let mut updates = false;
            statement
                .each_op(|op| updates |= !self.effects.of_op(self.writer.function, op).updates.is_empty());
            updates
        };
        let passable = earlier.iter().enumerate().rev().take(REACH).take_while(|(_, each)| is_passable(each));
        passable.filter(|(_, each)| updates(each)).last().map(|(position, _)| position)
    }
}
