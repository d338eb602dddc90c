//! Makes a row the state of a loop that changes only that row of a table.
//!
//! ```text
//! with t = table for j { set(t, i, f(t[i], t[i - 1])) }
//!     →  rest = set(table, i, []);  set(rest, i, with row = table[i] for j { f(row, rest[i - 1]) })
//! ```
//!
//! The rest of the table then stands still, so `version` can take its rows out of the loop.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::writer::Writer;
use super::{edit, tidy};
use crate::analysis::{CallGraph, Effects};
use crate::high::{
    Binary, Block, Body, Checked, Comparison, Exit, Function, Label, Op, Operand, Program, Statement, Type,
    TypeId, VarId,
};

/// An int as another plus a constant.
type Offset = (Operand, i64);

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let mut changed = false;
    for id in graph.bottom_up().filter(|&id| !effects.of_function(id).updates.is_empty()) {
        let (types, offsets) = (&program.types, Offsets::of(&program.functions[id]));
        let promoted = Writer::replace_statements(&mut program.functions[id], &mut |writer, statement| {
            if let Type::List(row) = types[writer.type_of(statement.result)]
                && matches!(types[row], Type::List(_))
                && let Some(survey) = Survey::of(&statement, &offsets)
            {
                survey.promote(writer, statement, row);
                return None;
            }
            Some(statement)
        });
        if promoted {
            tidy(program, &effects, id);
        }
        changed |= promoted;
    }
    changed
}

struct Offsets(FxHashMap<VarId, Offset>);

impl Offsets {
    fn of(function: &Function) -> Offsets {
        let mut offsets = Offsets(FxHashMap::default());
        function.body.each_statement(|statement| {
            let (base, step) = match statement.op {
                Op::Binary(Binary::WrappingAdd, left, right)
                | Op::Checked { op: Checked::Add, left, right, .. } => match (left, right) {
                    (base, Operand::Int(step)) | (Operand::Int(step), base) => (base, step),
                    _ => return,
                },
                Op::Binary(Binary::WrappingSubtract, left, Operand::Int(step))
                | Op::Checked { op: Checked::Subtract, left, right: Operand::Int(step), .. } => {
                    (left, step.wrapping_neg())
                }
                _ => return,
            };
            let (base, offset) = offsets.get(base);
            offsets.0.insert(statement.result, (base, offset.wrapping_add(step)));
        });
        offsets
    }

    fn get(&self, int: Operand) -> Offset {
        match int {
            Operand::Int(constant) => (Operand::Int(0), constant),
            Operand::Var(variable) => self.0.get(&variable).copied().unwrap_or((int, 0)),
            _ => (int, 0),
        }
    }
}

/// How a loop uses its state.
struct Survey<'a> {
    offsets: &'a Offsets,
    /// The state, and what updates make of it.
    tables: FxHashSet<Operand>,
    /// The labels that a table is broken to, and those that anything else is.
    breaks: [FxHashSet<Label>; 2],
    /// The index of every update.
    row: Option<Offset>,
}

impl<'a> Survey<'a> {
    /// `None` unless it is a `For` that does nothing with its state but read it and update one row.
    fn of(statement: &Statement, offsets: &'a Offsets) -> Option<Self> {
        let Op::For { state, ref block, .. } = statement.op else { return None };
        let mut survey =
            Survey { offsets, tables: FxHashSet::default(), breaks: Default::default(), row: None };
        survey.table_loop(state, block)?;
        let (base, _) = survey.row?;
        let moves = base.variable().is_some_and(|base| statement.op.inner_variables().contains(&base));
        (!moves && survey.breaks[0].is_disjoint(&survey.breaks[1])).then_some(survey)
    }

    fn table_loop(&mut self, state: VarId, block: &Block) -> Option<()> {
        self.tables.insert(state.into());
        self.breaks[0].insert(block.label);
        self.body(&block.body)
    }

    fn body(&mut self, body: &Body) -> Option<()> {
        for Statement { result, op } in &body.statements {
            let mut takes_table = false;
            op.operands(|operand| takes_table |= self.tables.contains(operand));
            let gives_table = match *op {
                Op::Length(_) | Op::Element { .. } => false,
                Op::Set { list, index, .. } if self.tables.contains(&list) => {
                    let row = self.offsets.get(index);
                    (*self.row.get_or_insert(row) == row).then_some(true)?
                }
                Op::For { state, ref block, .. } if takes_table => {
                    self.table_loop(state, block).map(|()| true)?
                }
                _ if takes_table => return None,
                _ => match op.block() {
                    Some(block) => {
                        self.body(&block.body)?;
                        let gives_table = self.breaks[0].contains(&block.label);
                        (!gives_table || matches!(op, Op::Scope(_))).then_some(gives_table)?
                    }
                    None => false,
                },
            };
            self.tables.extend(gives_table.then_some(Operand::Var(*result)));
        }
        match &body.exit {
            Exit::If { then, otherwise, .. } => self.body(then).and_then(|()| self.body(otherwise)),
            Exit::Break(label, value) => {
                self.breaks[usize::from(!self.tables.contains(value))].insert(*label);
                Some(())
            }
            Exit::Continue(_, values) if values.iter().any(|value| self.tables.contains(value)) => None,
            _ => Some(()),
        }
    }

    fn promote(self, writer: &mut Writer, Statement { result, mut op }: Statement, row_type: TypeId) {
        let Op::For { count, initial, block, .. } = &mut op else { unreachable!("a for was surveyed") };
        let (table, table_type) = (*initial, writer.type_of(result));
        let (base, offset) = self.row.expect("the loop updates a row");
        let index = writer.int(Binary::WrappingAdd, base, offset);
        let length = writer.push(TypeId::INT, Op::Length(table));
        // If the row does not exist, the loop's own checks fail before it is touched.
        let (exists, runs) =
            (writer.compare(Comparison::Below, index, length), writer.compare(Comparison::Less, 0, *count));
        let is_needed = writer.push(TypeId::BOOL, Op::Binary(Binary::And, exists, runs));
        let empty = writer.push(row_type, Op::List(Vec::new()));
        let with_row = |writer: &mut Writer, list, item| {
            writer.choose(
                table_type,
                is_needed,
                |writer| writer.push(table_type, Op::Set { list, index, item }),
                |_| list,
            )
        };
        let read = Op::Element { list: table, index };
        *initial = writer.choose(row_type, is_needed, |writer| writer.push(row_type, read), |_| empty);
        let rest = with_row(writer, table, empty);

        for variable in self.tables.iter().filter_map(|table| table.variable()) {
            writer.function.variables[variable].ty = row_type;
        }
        let outer = mem::take(&mut writer.statements);
        block.body.bodies_mut(&mut |body| {
            for Statement { result, op } in mem::take(&mut body.statements) {
                let value = match op {
                    Op::Length(list) if self.tables.contains(&list) => length,
                    Op::Set { list, item, .. } if self.tables.contains(&list) => item,
                    Op::Element { list: row, index: wanted } if self.tables.contains(&row) => {
                        let other = |writer: &mut Writer| {
                            writer.push(row_type, Op::Element { list: rest, index: wanted })
                        };
                        match self.offsets.get(wanted) {
                            same if same == (base, offset) => row,
                            (same, _) if same == base => other(writer),
                            _ => {
                                let is_same = writer.compare(Comparison::Equal, wanted, index);
                                writer.choose(row_type, is_same, |_| row, other)
                            }
                        }
                    }
                    op => {
                        writer.define(result, op);
                        continue;
                    }
                };
                let op = edit::alias(writer.function, value);
                writer.define(result, op);
            }
            body.statements = mem::take(&mut writer.statements);
        });
        writer.statements = outer;
        let row = writer.push(row_type, op);
        let table = with_row(writer, rest, row);
        writer.bind(result, table);
    }
}
