//! Translates one function: its variables, its blocks and the jumps between them.

use std::collections::HashSet;

use vec3_ir::low::{Block, BlockId, Exit, FuncId, Function, Instruction, Op, Operand, ValueId, split};
use vec3_ir::table::{Id, Table};

use crate::places::{self, Place};
use crate::spelling::{self, parameter_list, return_type, type_name};
use crate::unit::Unit;

/// A C compiler would take minutes to optimise a longer function.
const MAX_OPTIMISED_SIZE: usize = 10_000;

pub struct Translator<'a, 'u> {
    pub unit: &'u mut Unit<'a>,
    pub id: FuncId,
    pub source: &'a Function,
    /// Whether the current block runs seldom or once. It then calls the runtime rather than branch,
    /// which is quicker to compile.
    pub is_cold: bool,
    /// Whether the C code reads each value.
    pub read: Table<ValueId, bool>,
    /// The blocks that are written inside the branch that leads to them.
    nested: Table<BlockId, bool>,
    /// The blocks that a `goto` names.
    labelled: HashSet<BlockId>,
    /// The file of the last `#line`.
    file: Option<&'a [u8]>,
    depth: usize,
    text: String,
}

pub fn translate(unit: &mut Unit, id: FuncId) -> String {
    let source = &unit.program.functions[id];
    let mut this = Translator {
        unit,
        id,
        source,
        is_cold: false,
        read: read_values(source),
        nested: nested_blocks(source),
        labelled: HashSet::new(),
        file: None,
        depth: 0,
        text: String::new(),
    };
    let looping = source.looping_blocks();
    this.head(&looping);
    let order: Vec<BlockId> = source.blocks.ids().filter(|&block| !this.nested[block]).collect();
    let mut parts = Vec::new();
    for (position, &id) in order.iter().enumerate() {
        let block = &source.blocks[id];
        this.is_cold = block.cold || source.runs_once && !looping[id];
        for instruction in &block.instructions {
            if !is_hoisted(source, instruction, looping[id]) {
                this.mark(places::of(&instruction.op, &this.unit.program.data));
                this.instruction(instruction);
            }
        }
        this.exit(&block.exit, order.get(position + 1).copied());
        parts.push((id, std::mem::take(&mut this.text)));
    }
    let with_label =
        |(id, text)| if this.labelled.contains(&id) { format!("{id:?}:;\n{text}") } else { text };
    parts.into_iter().map(with_label).chain(["}\n".to_owned()]).collect()
}

/// A C compiler cannot tell that the globals stay as they are, and would load them in each round.
fn is_hoisted(function: &Function, instruction: &Instruction, is_in_loop: bool) -> bool {
    is_in_loop
        && !function.runs_once
        && matches!(instruction.op, Op::Load(place) if place.address == Operand::Globals)
}

fn read_values(function: &Function) -> Table<ValueId, bool> {
    let mut read = function.per_value(false);
    let mut note = |operand: &Operand| operand.value().into_iter().for_each(|value| read[value] = true);
    for block in function.blocks.values() {
        for instruction in &block.instructions {
            match &instruction.op {
                Op::Load(place) | Op::Take(place) => note(&place.address),
                Op::Store(place, value) => [&place.address, value].into_iter().for_each(&mut note),
                op => op.operands(|operand, _| note(operand)),
            }
        }
        match &block.exit {
            Exit::Jump(target, arguments) => {
                moves(&function.blocks[*target], arguments).for_each(|(_, argument)| note(&argument));
            }
            exit => exit.operands(|operand, _| note(operand)),
        }
    }
    read
}

/// The parameters that a jump changes, with their new values.
fn moves(target: &Block, arguments: &[Operand]) -> impl Iterator<Item = (ValueId, Operand)> {
    let pairs = target.parameters.iter().copied().zip(arguments.iter().copied());
    pairs.filter(|&(parameter, argument)| argument != Operand::Value(parameter))
}

fn nested_blocks(function: &Function) -> Table<BlockId, bool> {
    let predecessors = function.predecessors();
    let is_nested = |(id, block): (BlockId, &Block)| {
        block.instructions.is_empty()
            && !matches!(block.exit, Exit::Branch { .. })
            && matches!(*predecessors[id], [only] if matches!(function.blocks[only].exit, Exit::Branch { .. }))
    };
    function.blocks.iter().map(is_nested).collect()
}

impl<'a> Translator<'a, '_> {
    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend(std::iter::repeat_n("    ", self.depth));
        self.text += line.as_ref();
        self.text.push('\n');
    }

    fn mark(&mut self, place: Option<Place<'a>>) {
        let Some(Place { file, line }) = place else { return };
        self.text += &match self.file.replace(file) == Some(file) {
            true => format!("#line {line}\n"),
            false => format!("#line {line} {}\n", spelling::string(file)),
        };
    }

    fn variable(&self, value: ValueId) -> String {
        spelling::identifier(self.source.values[value].name.as_deref().unwrap_or(""), value)
    }

    fn declaration(&self, value: ValueId) -> String {
        let unused = if self.read[value] { "" } else { "VEC3_UNUSED " };
        format!("{unused}{} {}", type_name(self.source.values[value].ty), self.variable(value))
    }

    pub fn define(&mut self, value: ValueId, expression: &str) {
        self.line(format!("{} = {expression};", self.declaration(value)));
    }

    pub fn operand(&mut self, operand: Operand) -> String {
        match operand {
            Operand::Value(value) => self.variable(value),
            Operand::Int(n) => spelling::int(n),
            Operand::Float(bits) => spelling::float(f64::from_bits(bits)),
            Operand::Object(offset) | Operand::Data(offset) => format!("vec3_constant({offset})"),
            Operand::Globals => "vec3_address(vec3_globals)".to_owned(),
            Operand::Context => "vec3_context".to_owned(),
            Operand::Function(function) => format!("vec3_address({})", self.unit.function(function)),
        }
    }

    pub fn list(&mut self, operands: &[Operand]) -> String {
        operands.iter().map(|&operand| self.operand(operand)).collect::<Vec<_>>().join(", ")
    }

    fn head(&mut self, looping: &Table<BlockId, bool>) {
        let (source, data) = (self.source, &self.unit.program.data);
        let mut instructions = source.blocks.values().flat_map(|block| &block.instructions);
        self.mark(instructions.find_map(|instruction| places::of(&instruction.op, data)));
        let parameters = parameter_list(source.parameters().iter().map(|&value| self.declaration(value)));
        let result = return_type(source.results.first().copied());
        // gcc takes the level of optimisation from the definition, whatever the prototype says.
        self.line(format!("static {}{result} {}({parameters}) {{", effort(source), self.unit.names[self.id]));
        self.depth += 1;
        for block in source.blocks.values().skip(1) {
            block.parameters.iter().for_each(|&value| self.line(self.declaration(value) + ";"));
        }
        for (id, block) in source.blocks.iter() {
            let hoisted = block.instructions.iter().filter(|each| is_hoisted(source, each, looping[id]));
            hoisted.for_each(|instruction| self.instruction(instruction));
        }
        if self.unit.plan.functions[self.id].needs_check {
            self.check_stack();
        }
    }

    /// `next` is the block that the code falls into.
    fn exit(&mut self, exit: &Exit, next: Option<BlockId>) {
        match *exit {
            Exit::Jump(target, ref arguments) => {
                self.assign(target, arguments);
                self.go_to(target, next);
            }
            Exit::Branch { condition, then, otherwise } => {
                let condition = self.operand(condition);
                let is_cold = |block: BlockId| self.source.blocks[block].cold;
                let (mut test, taken, rest) = match Some(then) == next {
                    true => (format!("!{condition}"), otherwise, then),
                    false => (condition, then, otherwise),
                };
                match (is_cold(taken), is_cold(rest)) {
                    (true, false) => test = format!("vec3_seldom({test})"),
                    (false, true) => test = format!("vec3_mostly({test})"),
                    _ => {}
                }
                self.line(format!("if ({test}) {{"));
                self.depth += 1;
                self.go_to(taken, None);
                self.depth -= 1;
                self.line("}");
                self.go_to(rest, next);
            }
            Exit::Return(ref results) => self.give_back(results),
            Exit::TailCall(ref call) => self.tail_call(call),
            Exit::Unreachable => self.line("__builtin_trap();"),
        }
    }

    fn go_to(&mut self, target: BlockId, next: Option<BlockId>) {
        if self.nested[target] {
            self.exit(&self.source.blocks[target].exit, next);
        } else if Some(target) != next {
            self.labelled.insert(target);
            self.line(format!("goto {target:?};"));
        }
    }

    /// Sets a block's parameters as if all at once.
    fn assign(&mut self, target: BlockId, arguments: &[Operand]) {
        let mut changed = HashSet::new();
        let mut assignments = Vec::new();
        let mut copies = Vec::new();
        for (parameter, argument) in moves(&self.source.blocks[target], arguments) {
            let mut value = self.operand(argument);
            if argument.value().is_some_and(|argument| changed.contains(&argument)) {
                let copy = format!("next{}", parameter.index());
                copies.push(format!("{} {copy} = {value};", type_name(self.source.values[parameter].ty)));
                value = copy;
            }
            changed.insert(parameter);
            assignments.push(format!("{} = {value};", self.variable(parameter)));
        }
        if copies.is_empty() {
            return assignments.into_iter().for_each(|assignment| self.line(assignment));
        }
        self.line("{");
        copies.into_iter().chain(assignments).for_each(|line| self.line(format!("    {line}")));
        self.line("}");
    }
}

/// How hard the C compiler is to work on a function.
pub fn effort(function: &Function) -> &'static str {
    let has_loop = || function.looping_blocks().values().any(|&is_looping| is_looping);
    match split::size(function) {
        MAX_OPTIMISED_SIZE.. => "VEC3_UNOPTIMISED ",
        split::PART_SIZE.. if function.runs_once && !has_loop() => "VEC3_UNOPTIMISED ",
        _ if function.runs_once => "VEC3_APART ",
        _ => "",
    }
}
