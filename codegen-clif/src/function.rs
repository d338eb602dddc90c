//! Translates one function: its blocks, its operands, and its ways to fail.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{
    Block, BlockArg, FuncRef, GlobalValue, InstBuilder, InstructionData, TrapCode, Value,
};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::{FuncId, Module};
use vec3_ir::low::{self, BlockId, Exit, Operand, Routine, ValueId};
use vec3_ir::table::Table;

use crate::convention::machine_type;
use crate::invariants::Invariants;
use crate::symbols::Symbols;

const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);

/// A bool in the form that a branch takes. It becomes a word only where one is needed.
#[derive(Clone, Copy)]
pub struct Truth {
    /// Of any width.
    pub test: Value,
    /// Whether the bool holds when `test` is 0.
    pub negated: bool,
}

impl From<Value> for Truth {
    fn from(test: Value) -> Truth {
        Truth { test, negated: false }
    }
}

#[derive(Clone, Copy)]
pub enum Translated {
    Word(Value),
    Truth(Truth),
}

/// How often a block runs, which decides whether its speed or its size matters.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Heat {
    /// Seldom or once. It calls the runtime rather than branch, which is quicker to compile.
    Cold,
    Warm,
    Looping,
}

pub struct Translator<'a> {
    pub source: &'a low::Function,
    pub builder: FunctionBuilder<'a>,
    pub module: &'a mut dyn Module,
    pub symbols: &'a mut Symbols,
    pub values: Table<ValueId, Option<Translated>>,
    pub invariants: Invariants,
    current: BlockId,
    /// Of the current block.
    pub heat: Heat,
    /// The blocks that only pass a branch on to a jump. The branch takes their place.
    skipped: Table<BlockId, bool>,
    depths: Table<BlockId, u32>,
    blocks: Table<BlockId, Block>,
    functions: HashMap<FuncId, FuncRef>,
    data: GlobalValue,
    globals: GlobalValue,
}

pub fn translate<'a>(
    source: &'a low::Function,
    mut builder: FunctionBuilder<'a>,
    module: &'a mut dyn Module,
    symbols: &'a mut Symbols,
) {
    let mut values = source.per_value(None);
    let mut blocks = Table::default();
    for block in source.blocks.values() {
        let translated = builder.create_block();
        for &parameter in &block.parameters {
            let value = builder.append_block_param(translated, machine_type(source.values[parameter].ty));
            values[parameter] = Some(Translated::Word(value));
        }
        if block.cold {
            builder.set_cold_block(translated);
        }
        blocks.push(translated);
    }
    let [data, globals] =
        [symbols.data, symbols.globals].map(|id| module.declare_data_in_func(id, builder.func));
    let functions = HashMap::new();
    let invariants = Invariants::of(source);
    let skipped = skipped_blocks(source, &invariants);
    let mut this = Translator {
        source,
        builder,
        module,
        symbols,
        values,
        invariants,
        current: BlockId::ENTRY,
        heat: Heat::Cold,
        skipped,
        depths: source.loop_depths(),
        blocks,
        functions,
        data,
        globals,
    };
    let looping = source.looping_blocks();
    for (id, block) in source.blocks.iter() {
        if this.skipped[id] {
            continue;
        }
        this.current = id;
        this.heat = match (looping[id], source.runs_once) {
            _ if block.cold => Heat::Cold,
            (true, _) => Heat::Looping,
            (false, false) => Heat::Warm,
            (false, true) => Heat::Cold,
        };
        this.builder.switch_to_block(this.blocks[id]);
        block.instructions.iter().for_each(|instruction| this.instruction(instruction));
        this.exit(&block.exit);
    }
    this.builder.seal_all_blocks();
    this.builder.finalize(this.module.target_config());
}

/// Cranelift computes a value in the block that first uses it. Left to itself, it would move the end
/// of a loop's body into the block that jumps back, and so take two jumps a round.
fn skipped_blocks(source: &low::Function, invariants: &Invariants) -> Table<BlockId, bool> {
    let mut skipped = source.per_block(false);
    let predecessors = source.predecessors();
    for (id, block) in source.blocks.iter() {
        skipped[id] = block.instructions.is_empty()
            && matches!(block.exit, Exit::Jump(target, _) if !invariants.is_way_in(id, target))
            && matches!(*predecessors[id], [only] if matches!(source.blocks[only].exit, Exit::Branch { .. }));
    }
    skipped
}

impl Translator<'_> {
    fn arguments(&mut self, operands: &[Operand]) -> Vec<BlockArg> {
        self.words(operands).into_iter().map(BlockArg::Value).collect()
    }

    /// Where one way of a branch leads, and with what.
    fn way(&mut self, block: BlockId) -> (Block, Vec<BlockArg>) {
        match &self.source.blocks[block].exit {
            Exit::Jump(target, arguments) if self.skipped[block] => {
                (self.blocks[*target], self.arguments(arguments))
            }
            _ => (self.blocks[block], Vec::new()),
        }
    }

    fn exit(&mut self, exit: &Exit) {
        match *exit {
            Exit::Jump(target, ref arguments) => {
                self.approach(target);
                let arguments = self.arguments(arguments);
                self.builder.ins().jump(self.blocks[target], &arguments);
            }
            Exit::Branch { condition, then, otherwise } => {
                let Truth { mut test, negated } = self.truth(condition);
                let (mut then, mut otherwise) = if negated { (otherwise, then) } else { (then, otherwise) };
                // Cranelift takes the second target first. Once it has been out of a loop, it hoists
                // nothing more from that loop, and lays the rest of it out elsewhere.
                if self.depths[otherwise] < self.depths[then] {
                    (test, then, otherwise) = (self.opposite(test), otherwise, then);
                }
                let (then, otherwise) = (self.way(then), self.way(otherwise));
                self.builder.ins().brif(test, then.0, &then.1, otherwise.0, &otherwise.1);
            }
            Exit::Return(ref results) => self.give_back(results),
            Exit::TailCall(ref call) => self.tail_call(call),
            Exit::Unreachable => {
                self.builder.ins().trap(UNREACHABLE);
            }
        }
    }

    /// A test that is 0 just when this one is not.
    fn opposite(&mut self, test: Value) -> Value {
        let graph = &self.builder.func.dfg;
        match graph.value_def(test).inst().map(|instruction| graph.insts[instruction]) {
            Some(InstructionData::FloatCompare { args: [a, b], cond, .. }) => {
                self.builder.ins().fcmp(cond.complement(), a, b)
            }
            _ => self.builder.ins().icmp_imm_s(IntCC::Equal, test, 0),
        }
    }

    pub fn function_reference(&mut self, id: FuncId) -> FuncRef {
        *self.functions.entry(id).or_insert_with(|| self.module.declare_func_in_func(id, self.builder.func))
    }

    pub fn word(&mut self, operand: Operand) -> Value {
        if let Some(copy) = self.invariants.copy(self.current, operand) {
            return copy;
        }
        match operand {
            Operand::Value(value) => match self.values[value].expect("a definition comes before its uses") {
                Translated::Word(word) => word,
                Translated::Truth(truth) => {
                    let byte = self.byte(truth);
                    self.builder.ins().uextend(I64, byte)
                }
            },
            Operand::Int(n) => self.builder.ins().iconst(I64, n),
            Operand::Float(bits) => self.builder.ins().f64const(f64::from_bits(bits)),
            Operand::Object(offset) | Operand::Data(offset) => {
                let data = self.builder.ins().symbol_value(I64, self.data);
                self.builder.ins().iadd_imm_s(data, i64::from(offset))
            }
            Operand::Globals => self.builder.ins().symbol_value(I64, self.globals),
            Operand::Context => self.builder.ins().get_pinned_reg(I64),
            Operand::Function(function) => {
                let function = self.function_reference(self.symbols.functions[function]);
                self.builder.ins().func_addr(I64, function)
            }
        }
    }

    pub fn words(&mut self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|&operand| self.word(operand)).collect()
    }

    /// The operand, if it came from a comparison.
    pub fn known_truth(&self, operand: Operand) -> Option<Truth> {
        if let Translated::Truth(truth) = self.values[operand.value()?]? { Some(truth) } else { None }
    }

    pub fn truth(&mut self, operand: Operand) -> Truth {
        self.known_truth(operand).unwrap_or_else(|| self.word(operand).into())
    }

    /// The result of a comparison as a byte that is 0 or 1.
    pub fn byte(&mut self, Truth { test, negated }: Truth) -> Value {
        debug_assert_eq!(self.builder.func.dfg.value_type(test), I8);
        if negated { self.builder.ins().icmp_imm_s(IntCC::Equal, test, 0) } else { test }
    }

    pub fn branch(&mut self, Truth { test, negated }: Truth, then: Block, otherwise: Block) {
        let (then, otherwise) = if negated { (otherwise, then) } else { (then, otherwise) };
        self.builder.ins().brif(test, then, &[], otherwise, &[]);
    }

    /// Fails out of line if all the conditions hold. Only the first is tested on the fast path.
    pub fn fail_if(
        &mut self,
        first: Truth,
        further: Option<Operand>,
        routine: Routine,
        arguments: impl FnOnce(&mut Self) -> Vec<Value>,
    ) {
        let (mut failure, next) = (self.builder.create_block(), self.builder.create_block());
        self.builder.set_cold_block(failure);
        self.branch(first, failure, next);
        self.builder.switch_to_block(failure);
        if let Some(further) = further {
            failure = self.builder.create_block();
            self.builder.set_cold_block(failure);
            let further = self.truth(further);
            self.branch(further, failure, next);
            self.builder.switch_to_block(failure);
        }
        let arguments = arguments(self);
        if self.heat == Heat::Cold {
            self.call_routine(routine, &arguments);
        } else {
            self.call_aside(routine, &arguments);
        }
        // The call does not return, but a block that left the loop would stop Cranelift's hoisting.
        if self.heat == Heat::Looping {
            self.builder.ins().jump(next, &[]);
        } else {
            self.builder.ins().trap(UNREACHABLE);
        }
        self.builder.switch_to_block(next);
    }
}
