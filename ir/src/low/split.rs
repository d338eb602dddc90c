//! Splits a long top level into short functions, since the time of a C compiler, and of Cranelift, grows
//! faster than a function's length.
//!
//! No loop is split, so control only ever passes to a later part. The function becomes a row of
//! calls: each part is told which block is next, runs from there if that block is its own, and
//! says which is next then. Values that cross from part to part go through new globals, which is
//! sound because the function runs once. What comes out has no use but to be translated.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::mem;

use super::{
    Binary, Block, BlockId, Call, Callee, Cell, Exit, FuncId, Function, Instruction, Op, Operand, Place,
    Program, Type, Value, ValueId,
};
use crate::high::Comparison;
use crate::table::{Id, Table};

/// In instructions, as [`size`] counts them.
const MAX_WHOLE_SIZE: usize = 1_500;
pub const PART_SIZE: usize = 300;

/// The next block, once the function has returned.
const NO_BLOCK: Operand = Operand::Int(-1);

pub fn size(function: &Function) -> usize {
    function.blocks.values().map(block_size).sum()
}

fn block_size(block: &Block) -> usize {
    block.instructions.len() + 1
}

pub fn long_functions(program: &Program) -> Cow<'_, Program> {
    let mut result = Cow::Borrowed(program);
    for (id, function) in program.functions.iter() {
        let is_plain = function.parameters().is_empty() && function.results.is_empty();
        if function.runs_once && is_plain && size(function) > MAX_WHOLE_SIZE {
            split(result.to_mut(), id);
        }
    }
    result
}

fn split(program: &mut Program, id: FuncId) {
    let mut whole = mem::take(&mut program.functions[id]);
    let parts = partition(&mut whole);
    let crossings = Crossings::find(&whole, &parts, &mut program.globals_size);
    let mut caller = like(&whole, Vec::new());
    let mut body = Block { exit: Exit::Return(Vec::new()), ..Block::default() };
    let mut next = number(BlockId::ENTRY);
    for (index, blocks) in parts.iter().enumerate() {
        let part = program.functions.push(Part::build(&whole, &crossings, index, blocks));
        let result = caller.values.push(Value { ty: Type::Int, name: Some("next".into()) });
        let op = Op::Call(Call { callee: Callee::Direct(part), arguments: vec![next], site: None });
        body.instructions.push(Instruction { results: vec![result], op });
        next = Operand::Value(result);
    }
    caller.blocks.push(body);
    program.functions[id] = caller;
}

fn like(whole: &Function, results: Vec<Type>) -> Function {
    let (name, name_string) = (whole.name.clone(), whole.name_string);
    Function { name, name_string, results, runs_once: true, ..Function::default() }
}

fn number(block: BlockId) -> Operand {
    Operand::Int(block.index() as i64)
}

/// Each loop's blocks, and each other block alone, in an order in which no jump leads back. This is
/// the second half of Kosaraju's algorithm; the blocks' reverse postorder is the first.
fn components(function: &Function) -> Vec<Vec<BlockId>> {
    let predecessors = function.predecessors();
    let mut seen = function.per_block(false);
    let mut components = Vec::new();
    for root in function.blocks.ids() {
        let (mut component, mut work) = (Vec::new(), vec![root]);
        while let Some(block) = work.pop() {
            if !mem::replace(&mut seen[block], true) {
                component.push(block);
                work.extend(&predecessors[block]);
            }
        }
        component.sort();
        components.extend((!component.is_empty()).then_some(component));
    }
    components
}

/// The blocks of each part. A long block outside loops is first cut into several.
fn partition(function: &mut Function) -> Vec<Vec<BlockId>> {
    let mut units = Vec::new();
    for component in components(function) {
        match *component {
            [block] if function.blocks[block].exit.successors().all(|next| next != block) => {
                units.extend(cut(function, block).into_iter().map(|piece| vec![piece]));
            }
            _ => units.push(component),
        }
    }
    let (mut parts, mut filled) = (Vec::<Vec<BlockId>>::new(), PART_SIZE);
    for unit in units {
        if filled >= PART_SIZE {
            parts.push(Vec::new());
            filled = 0;
        }
        filled += unit.iter().map(|&block| block_size(&function.blocks[block])).sum::<usize>();
        parts.last_mut().expect("a part has been begun").extend(unit);
    }
    parts
}

fn cut(function: &mut Function, block: BlockId) -> Vec<BlockId> {
    let mut pieces = Vec::new();
    while let excess @ 1.. = function.blocks[block].instructions.len().saturating_sub(PART_SIZE) {
        let jump = Exit::Jump(function.blocks.next_id(), Vec::new());
        let first = &mut function.blocks[block];
        let (instructions, exit) =
            (first.instructions.split_off(excess), mem::replace(&mut first.exit, jump));
        let piece = Block { parameters: Vec::new(), instructions, exit, cold: first.cold };
        pieces.push(function.blocks.push(piece));
    }
    pieces.push(block);
    pieces.reverse();
    pieces
}

/// What passes between the parts.
struct Crossings {
    part_of: Table<BlockId, usize>,
    /// For each part, the blocks at which it is entered.
    entries: Vec<BTreeSet<BlockId>>,
    /// For each part, the values that it uses and an earlier one defines.
    imports: Vec<BTreeSet<ValueId>>,
    /// The global for each import, and for each parameter of an entry.
    places: HashMap<ValueId, Place>,
}

impl Crossings {
    fn find(whole: &Function, parts: &[Vec<BlockId>], globals_size: &mut u32) -> Crossings {
        let (mut part_of, mut home) = (whole.per_block(0), whole.per_value(0));
        for (part, blocks) in parts.iter().enumerate() {
            for &block in blocks {
                part_of[block] = part;
                defined(&whole.blocks[block]).for_each(|value| home[value] = part);
            }
        }
        let (mut entries, mut imports) =
            (vec![BTreeSet::new(); parts.len()], vec![BTreeSet::new(); parts.len()]);
        entries[0].insert(BlockId::ENTRY);
        for (id, block) in whole.blocks.iter() {
            let part = part_of[id];
            block.operands(|operand, _| imports[part].extend(operand.value().filter(|&v| home[v] != part)));
            for next in block.exit.successors().filter(|&next| part_of[next] != part) {
                entries[part_of[next]].insert(next);
            }
        }
        let parameters = entries.iter().flatten().flat_map(|&entry| &whole.blocks[entry].parameters);
        let mut places = HashMap::new();
        for &value in imports.iter().flatten().chain(parameters) {
            places.entry(value).or_insert_with(|| {
                let cell = match whole.values[value].ty {
                    Type::Int | Type::Ref => Cell::I64,
                    Type::Float => Cell::F64,
                    Type::Floats(lanes) => Cell::Floats(lanes),
                };
                let offset = globals_size.next_multiple_of(8);
                *globals_size = offset + cell.size();
                Place { cell, owner: Operand::NIL, address: Operand::Globals, offset: offset as i32 }
            });
        }
        Crossings { part_of, entries, imports, places }
    }
}

fn defined(block: &Block) -> impl Iterator<Item = ValueId> {
    block.parameters.iter().chain(block.instructions.iter().flat_map(|each| &each.results)).copied()
}

/// One part, while it is built.
struct Part<'a> {
    whole: &'a Function,
    crossings: &'a Crossings,
    index: usize,
    function: Function,
    values: HashMap<ValueId, ValueId>,
    blocks: HashMap<BlockId, BlockId>,
}

impl<'a> Part<'a> {
    fn build(whole: &'a Function, crossings: &'a Crossings, index: usize, blocks: &[BlockId]) -> Function {
        let function = like(whole, vec![Type::Int]);
        let mut part =
            Part { whole, crossings, index, function, values: HashMap::new(), blocks: HashMap::new() };
        // A test and a way in for each entry, and a block for when none is meant.
        let dispatch_size = 2 * crossings.entries[index].len() + 1;
        part.function.blocks = (0..dispatch_size + blocks.len()).map(|_| Block::default()).collect();
        part.blocks = blocks.iter().copied().zip((dispatch_size..).map(BlockId::new)).collect();
        part.dispatch();
        for block in blocks {
            part.function.blocks[part.blocks[block]] = part.copy(&whole.blocks[*block]);
        }
        part.function
    }

    fn value(&mut self, old: ValueId) -> ValueId {
        *self.values.entry(old).or_insert_with(|| self.function.values.push(self.whole.values[old].clone()))
    }

    fn load(&self, old: ValueId, new: ValueId) -> Instruction {
        Instruction { results: vec![new], op: Op::Load(self.crossings.places[&old]) }
    }

    fn store(&self, old: ValueId, operand: Operand) -> Option<Instruction> {
        Some(Instruction { results: Vec::new(), op: Op::Store(*self.crossings.places.get(&old)?, operand) })
    }

    fn dispatch(&mut self) {
        let next = self.function.values.push(Value { ty: Type::Int, name: Some("next".into()) });
        self.function.blocks[BlockId::ENTRY].parameters.push(next);
        for &import in &self.crossings.imports[self.index] {
            let value = self.value(import);
            let load = self.load(import, value);
            self.function.blocks[BlockId::ENTRY].instructions.push(load);
        }
        let mut test = BlockId::ENTRY;
        for &entry in &self.crossings.entries[self.index] {
            let [then, otherwise] = [1, 2].map(|distance| BlockId::new(test.index() + distance));
            let is_meant = self.function.values.push(Value { ty: Type::Int, name: None });
            let op = Op::Binary(Binary::Compare(Comparison::Equal), Operand::Value(next), number(entry));
            self.function.blocks[test].instructions.push(Instruction { results: vec![is_meant], op });
            self.function.blocks[test].exit =
                Exit::Branch { condition: Operand::Value(is_meant), then, otherwise };
            let mut arguments = Vec::new();
            for &parameter in &self.whole.blocks[entry].parameters {
                let value = self.function.values.push(self.whole.values[parameter].clone());
                let load = self.load(parameter, value);
                self.function.blocks[then].instructions.push(load);
                arguments.push(Operand::Value(value));
            }
            self.function.blocks[then].exit = Exit::Jump(self.blocks[&entry], arguments);
            test = otherwise;
        }
        self.function.blocks[test].exit = Exit::Return(vec![Operand::Value(next)]);
    }

    fn copy(&mut self, old: &Block) -> Block {
        let mut block = old.clone();
        block.operands_mut(|operand, _| {
            if let Operand::Value(value) = operand {
                *value = self.value(*value);
            }
        });
        let results = block.instructions.iter_mut().flat_map(|instruction| &mut instruction.results);
        block.parameters.iter_mut().chain(results).for_each(|value| *value = self.value(*value));
        let exports = defined(old).filter_map(|value| self.store(value, Operand::Value(self.values[&value])));
        block.instructions.extend(exports);
        block.exit = match block.exit {
            Exit::Jump(target, arguments) if self.crossings.part_of[target] == self.index => {
                Exit::Jump(self.blocks[&target], arguments)
            }
            Exit::Jump(target, arguments) => {
                let pairs = self.whole.blocks[target].parameters.iter().zip(arguments);
                block.instructions.extend(pairs.filter_map(|(&to, argument)| self.store(to, argument)));
                Exit::Return(vec![number(target)])
            }
            Exit::Branch { condition, then, otherwise } => {
                Exit::Branch { condition, then: self.way_to(then), otherwise: self.way_to(otherwise) }
            }
            Exit::Return(_) => Exit::Return(vec![NO_BLOCK]),
            Exit::TailCall(call) => {
                block.instructions.push(Instruction { results: Vec::new(), op: Op::Call(call) });
                Exit::Return(vec![NO_BLOCK])
            }
            Exit::Unreachable => Exit::Unreachable,
        };
        block
    }

    fn way_to(&mut self, target: BlockId) -> BlockId {
        self.blocks.get(&target).copied().unwrap_or_else(|| {
            let (exit, cold) = (Exit::Return(vec![number(target)]), self.whole.blocks[target].cold);
            self.function.blocks.push(Block { exit, cold, ..Block::default() })
        })
    }
}
