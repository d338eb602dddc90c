//! Lets a pure loop whose rounds are costly share them out among the threads.
//!
//! Whether that pays is known only while it runs, so the runtime's `pace` times the loop and says what to
//! do with the next rounds: run them here as before, or fork them in *pieces*. A piece gives the list of
//! its rounds' items. This thread takes the pieces in order, so the result and the first error are those
//! of the plain loop.
//!
//! A `Tabulate` is all items. `halves` finds the items of a `For`: what it computes without its state.

mod halves;

use rustc_hash::FxHashMap;
use vec3_runtime::Effect;

use self::halves::Halves;
use super::edit::{self, Renaming};
use super::tidy;
use super::writer::Writer;
use crate::analysis::{CallGraph, Effects, is_instruction};
use crate::high::{
    Binary, Body, Comparison, Exit, FuncId, Function, GlobalId, Identity, Op, Operand, Primitive, Program,
    Statement, Type, TypeId, VarId,
};
use crate::table::Id;

/// The size, as `Body::size` counts it, of the largest loop that is copied.
const LARGEST: usize = 1500;
/// How many loops of a program are, which bounds the time to compile it.
const MAX_LOOPS: usize = 48;
/// Fewer rounds than this are worth timing only if their work has no bound.
const MANY_ROUNDS: i64 = 1000;

pub fn run(program: &mut Program) -> bool {
    // A library leaves it to its host to start threads.
    if !program.exports.is_empty() {
        return false;
    }
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let first_piece = program.functions.len();
    // Callers come first, since an outer loop has more work to share.
    for id in graph.bottom_up().rev() {
        let mut function = program.functions[id].clone();
        let behaviours = effects.of_statements(&function);
        let changed = Writer::replace_statements(&mut function, &mut |writer, statement| {
            let is_candidate = program.functions.len() < first_piece + MAX_LOOPS
                && behaviours[statement.result].effect != Effect::Impure
                && matches!(&statement.op, Op::For { count, block, .. } | Op::Tabulate { count, block, .. }
                    if is_costly(&block.body, *count) && block.body.size() <= LARGEST);
            match is_candidate.then(|| Halves::of(writer, &mut program.types, &statement)).flatten() {
                Some(halves) => share(writer, program, statement, halves),
                None => return Some(statement),
            }
            None
        });
        if changed {
            program.functions[id] = function;
            tidy(program, &effects, id);
        }
    }
    program.functions.ids().skip(first_piece).for_each(|piece| tidy(program, &effects, piece));
    program.functions.len() > first_piece
}

/// Whether so many rounds of this may take much longer than handing their items over.
fn is_costly(body: &Body, rounds: Operand) -> bool {
    let is_long = !matches!(rounds, Operand::Int(..MANY_ROUNDS));
    let mut is_costly = false;
    body.each_usual_op(&mut |op| {
        is_costly |= match *op {
            Op::For { count, .. } | Op::Tabulate { count, .. } => {
                is_long || !matches!(count, Operand::Int(..MANY_ROUNDS))
            }
            Op::Primitive(primitive, _) if is_instruction(primitive) => false,
            Op::Primitive(primitive, _) => is_long || !primitive.is_on_scalars(),
            _ => matches!(op, Op::Loop { .. } | Op::Call(_)),
        }
    });
    is_costly && !matches!(rounds, Operand::Int(..2))
}

fn share(writer: &mut Writer, program: &mut Program, Statement { result, op }: Statement, halves: Halves) {
    let (ty, site) = (writer.type_of(result), writer.function.variables[result].site);
    let (count, initial) = match op {
        Op::For { count, initial, .. } => (count, initial),
        Op::Tabulate { count, .. } => (count, writer.push(ty, Op::List(Vec::new()))),
        _ => unreachable!("only a for or a tabulate is shared"),
    };
    let piece = Piece::outline(writer.function, program, &halves);
    let key = Operand::Int(piece.function.index() as i64);
    let timer = writer.primitive(Primitive::PaceBegin, vec![key, count, Operand::Bool(halves.is_nested)]);
    let (done, state) = (writer.variable(TypeId::INT), writer.variable(ty));
    let block = writer.block(|writer, label| {
        let go_on = |writer: &mut Writer, rounds, state| {
            Exit::Continue(label, vec![writer.int(Binary::WrappingAdd, done, rounds), state])
        };
        let next_rounds = |writer: &mut Writer| {
            let is_untimed = writer.compare(Comparison::Equal, timer, 0);
            let ask = |writer: &mut Writer| writer.primitive(Primitive::PaceStep, vec![timer, done.into()]);
            let step = writer.choose(TypeId::INT, is_untimed, |_| count, ask);
            let is_alone = writer.compare(Comparison::Less, 0, step);
            let alone = |writer: &mut Writer| {
                let state = run_alone(writer, op, site, done.into(), step, state.into());
                go_on(writer, step, state)
            };
            writer.branch(is_alone, alone, |writer| {
                let rounds = writer.int(Binary::WrappingSubtract, 0, step);
                let state = piece.fork_and_join(writer, halves, done.into(), rounds, state.into());
                go_on(writer, rounds, state)
            })
        };
        let has_more = writer.compare(Comparison::Less, done, count);
        writer.branch(has_more, next_rounds, |_| Exit::Break(label, state.into()))
    });
    writer.define(
        result,
        Op::Loop { parameters: vec![done, state], initial: vec![Operand::Int(0), initial], block },
    );
}

fn run_alone(
    writer: &mut Writer,
    op: Op,
    site: Option<Operand>,
    done: Operand,
    rounds: Operand,
    state: Operand,
) -> Operand {
    let (ty, mut part) = (writer.type_of(state), writer.part_of_loop(op, done, rounds));
    if let Op::For { initial, .. } = &mut part {
        *initial = state;
        return writer.push(ty, part);
    }
    let (items, is_first) = (writer.push(ty, part), writer.compare(Comparison::Equal, done, 0));
    if let Operand::Var(items) = items {
        writer.function.variables[items].site = site;
    }
    writer.choose(ty, is_first, |_| items, |writer| writer.push(ty, Op::Concat(state, items)))
}

/// The function that makes the items of some rounds. It takes `captures`, the first index and a count.
struct Piece {
    function: FuncId,
    captures: Vec<Operand>,
    globals: Vec<GlobalId>,
    items: TypeId,
    closure: TypeId,
    promise: TypeId,
    promises: TypeId,
}

impl Piece {
    fn outline(source: &Function, program: &mut Program, halves: &Halves) -> Piece {
        let Halves { producer, start, rounds, items, .. } = halves;
        let captures: Vec<VarId> = edit::free_variables(producer)
            .into_iter()
            .filter(|free| ![start, rounds].contains(&free))
            .collect();
        let mut function = Function {
            name: source.name.clone(),
            identity: Identity::Anonymous,
            site: source.site,
            parameters: Vec::new(),
            result: *items,
            variables: Default::default(),
            labels: Default::default(),
            body: Body::default(),
        };
        let mut variables = FxHashMap::default();
        for &variable in captures.iter().chain([start, rounds]) {
            let parameter = function.variables.push(source.variables[variable].clone());
            function.parameters.push(parameter);
            variables.insert(variable, parameter.into());
        }
        function.body =
            Renaming { variables, ..Renaming::default() }.copy(producer, Some(source), &mut function);
        let function = program.functions.push(function);
        let promise = program.types.intern(Type::Promise(*items));
        Piece {
            function,
            captures: captures.into_iter().map(Operand::Var).collect(),
            globals: program.globals_read_by(vec![function]).into_iter().collect(),
            items: *items,
            closure: program.types.intern(Type::Closure { parameters: Vec::new(), result: *items }),
            promise,
            promises: program.types.intern(Type::List(promise)),
        }
    }

    fn fork_and_join(
        self,
        writer: &mut Writer,
        halves: Halves,
        done: Operand,
        rounds: Operand,
        initial: Operand,
    ) -> Operand {
        let size = writer.primitive(Primitive::PacePieceSize, vec![rounds]);
        let last = writer.int(Binary::WrappingSubtract, rounds, 1);
        let last = writer.int(Binary::NaturalDivide, last, size);
        let count = writer.int(Binary::WrappingAdd, last, 1);
        let index = writer.variable(TypeId::INT);
        let block = writer.block_of(|writer| {
            let before = writer.int(Binary::WrappingMultiply, index, size);
            let left = writer.int(Binary::WrappingSubtract, rounds, before);
            let own = [writer.int(Binary::WrappingAdd, done, before), writer.smaller(size, left)];
            let captures = self.captures.into_iter().chain(own).collect();
            let closure = writer.push(self.closure, Op::Closure { function: self.function, captures });
            writer.push(self.promise, Op::Fork { closure, globals: self.globals })
        });
        let promises = writer.push(self.promises, Op::Tabulate { count, index, block });
        writer.primitive(Primitive::PaceJoin, Vec::new());

        let ty = writer.type_of(initial);
        let (index, state) = (writer.variable(TypeId::INT), writer.variable(ty));
        let block = writer.block_of(|writer| {
            let promise = writer.push(self.promise, Op::Element { list: promises, index: index.into() });
            // A piece cannot need itself, so no place is ever blamed.
            let site = writer.push(TypeId::SITE, Op::Placeholder);
            let items = writer.push(self.items, Op::Await { promise, site });
            halves.consume(writer, items, state.into())
        });
        writer.push(ty, Op::For { count, index, state, initial, block })
    }
}
