//! Finds the references that need no counting, after Ullrich and de Moura, "Counting Immutable
//! Beans" (2019).
//!
//! A reference is *lent* if something else keeps it alive for the whole call: it is a constant, a
//! global, a borrowed parameter, or is reached only from those. Every other one is *counted*.
//!
//! A parameter is borrowed unless its count is *wanted*: it or a part of it is consumed, so that an
//! update might happen in place, or a tail call passes it a counted reference, which nobody would be
//! left to release. Both facts only ever spread, so they are reachability in one graph.

use crate::low::{Exit, FuncId, Function, Op, Operand, Program, Type, Use, ValueId};
use crate::table::{Id, Table};

#[derive(Clone, Copy)]
enum Fact {
    Wanted(FuncId, ValueId),
    Counted(FuncId, ValueId),
}

struct Graph {
    /// Where each function's values start among all values.
    starts: Table<FuncId, usize>,
    implies: Vec<Vec<usize>>,
    known: Vec<usize>,
}

/// Sets which parameters are borrowed, and says which values are counted.
pub fn run(program: &mut Program) -> Table<FuncId, Table<ValueId, bool>> {
    let mut total = 0;
    let lengths = program.functions.values().map(|function| function.values.len());
    let starts = lengths.map(|length| (total, total += length).0).collect();
    let mut graph = Graph { starts, implies: vec![Vec::new(); 2 * total], known: Vec::new() };
    for (id, function) in program.functions.iter() {
        graph.add_function(program, id, function);
    }
    let mut holds = vec![false; 2 * total];
    while let Some(node) = graph.known.pop() {
        holds[node] = true;
        graph.known.append(&mut graph.implies[node]);
    }

    let mut all = Table::default();
    for id in program.functions.ids() {
        let function = &mut program.functions[id];
        let counted: Table<_, _> =
            function.values.ids().map(|v| holds[graph.node(Fact::Counted(id, v))]).collect();
        let is_borrowed = |&value: &ValueId| function.values[value].ty == Type::Ref && !counted[value];
        function.borrowed = function.parameters().iter().map(is_borrowed).collect();
        all.push(counted);
    }
    all
}

impl Graph {
    fn node(&self, fact: Fact) -> usize {
        match fact {
            Fact::Wanted(function, value) => 2 * (self.starts[function] + value.index()),
            Fact::Counted(function, value) => 2 * (self.starts[function] + value.index()) + 1,
        }
    }

    fn assert(&mut self, fact: Fact) {
        self.known.push(self.node(fact));
    }

    fn imply(&mut self, cause: Fact, effect: Fact) {
        let (cause, effect) = (self.node(cause), self.node(effect));
        self.implies[cause].push(effect);
    }

    /// `target` is read out of `source`, or is `source` under another name.
    fn flow(&mut self, id: FuncId, source: ValueId, target: ValueId) {
        self.imply(Fact::Wanted(id, target), Fact::Wanted(id, source));
        self.imply(Fact::Counted(id, source), Fact::Counted(id, target));
    }

    fn add_function(&mut self, program: &Program, id: FuncId, function: &Function) {
        let is_reference = |value: &ValueId| function.values[*value].ty == Type::Ref;
        for &parameter in function.parameters().iter().filter(|value| is_reference(value)) {
            self.imply(Fact::Wanted(id, parameter), Fact::Counted(id, parameter));
        }
        for block in function.blocks.values() {
            for instruction in &block.instructions {
                for &result in instruction.results.iter().filter(|value| is_reference(value)) {
                    match instruction.op {
                        Op::Load(place) => {
                            place.owner.value().into_iter().for_each(|o| self.flow(id, o, result))
                        }
                        _ => self.assert(Fact::Counted(id, result)),
                    }
                }
            }
            let parameter =
                |callee, index: usize| Fact::Wanted(callee, program.functions[callee].parameters()[index]);
            block.operands(|operand, usage| {
                if let Operand::Function(code) = *operand {
                    self.add_address_taken(code, &program.functions[code]);
                }
                let Some(value) = operand.value().filter(is_reference) else { return };
                match usage {
                    Use::Borrow => {}
                    Use::Consume => self.assert(Fact::Wanted(id, value)),
                    Use::Argument(callee, index) => {
                        self.imply(parameter(callee, index), Fact::Wanted(id, value))
                    }
                    Use::Jump(target, index) => {
                        self.flow(id, value, function.blocks[target].parameters[index])
                    }
                }
            });
            if let Exit::TailCall(_) = block.exit {
                block.exit.operands(|operand, usage| {
                    if let (Some(value), Use::Argument(callee, index)) = (operand.value(), usage) {
                        self.imply(Fact::Counted(id, value), parameter(callee, index));
                    }
                });
            }
        }
    }

    /// An indirect call hands over every reference. Lowering has marked as borrowed those that it
    /// knows to be immortal.
    fn add_address_taken(&mut self, id: FuncId, function: &Function) {
        for (&parameter, &immortal) in function.parameters().iter().zip(&function.borrowed) {
            if function.values[parameter].ty == Type::Ref && !immortal {
                self.assert(Fact::Wanted(id, parameter));
            }
        }
    }
}
