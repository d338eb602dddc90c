//! Checks what a backend relies on: the order of blocks, that each definition dominates its uses,
//! and the types. Whether counts balance is left to the leak check.

use super::{
    Binary, BlockId, Call, Callee, Cell, Exit, Function, Op, Operand, Place, Program, Routine, Type, Unary,
    ValueId,
};
use crate::table::{Id, Table};

pub fn verify(program: &Program) -> Result<(), String> {
    program.functions.iter().try_for_each(|(id, function)| {
        Verifier { program, function }.run().map_err(|fault| format!("in {id:?} {}: {fault}", function.name))
    })
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
}

fn require(condition: bool, fault: &str) -> Result<(), String> {
    if condition { Ok(()) } else { Err(fault.to_owned()) }
}

impl Verifier<'_> {
    fn run(&self) -> Result<(), String> {
        let function = self.function;
        require(function.borrowed.len() == function.parameters().len(), "a parameter has no ownership")?;
        self.definitions()?;
        for (id, block) in function.blocks.iter() {
            for instruction in &block.instructions {
                let results = self.types(&instruction.results);
                self.op(&instruction.op, &results)
                    .map_err(|fault| format!("{id:?}: `{}`: {fault}", instruction.op))?;
            }
            self.exit(&block.exit).map_err(|fault| format!("{id:?}: `{}`: {fault}", block.exit))?;
        }
        Ok(())
    }

    /// For each block, the range that it and the blocks it dominates take in a preorder of the
    /// dominator tree. By Cooper, Harvey and Kennedy; one round is enough, as loops have one entry.
    fn dominance(&self) -> Result<Table<BlockId, std::ops::Range<usize>>, String> {
        let function = self.function;
        let predecessors = function.predecessors();
        require(predecessors[BlockId::ENTRY].is_empty(), "something jumps to the entry")?;
        let mut parent = function.per_block(BlockId::ENTRY);
        for (id, sources) in predecessors.iter().skip(1) {
            let earlier = sources.iter().copied().filter(|&source| source < id);
            let common = earlier.reduce(|mut a, mut b| {
                while a != b {
                    if a > b { a = parent[a] } else { b = parent[b] }
                }
                a
            });
            parent[id] = common.ok_or_else(|| format!("{id:?} is unreachable or out of order"))?;
        }
        let mut size = function.per_block(1);
        for id in function.blocks.ids().rev().filter(|&id| id != BlockId::ENTRY) {
            size[parent[id]] += size[id];
        }
        let mut ranges = function.per_block(0..function.blocks.len());
        let mut next = function.per_block(1);
        for id in function.blocks.ids().skip(1) {
            let start = next[parent[id]];
            next[parent[id]] += size[id];
            (ranges[id], next[id]) = (start..start + size[id], start + 1);
        }
        Ok(ranges)
    }

    fn definitions(&self) -> Result<(), String> {
        let dominated = self.dominance()?;
        let mut home: Table<ValueId, Option<BlockId>> = self.function.per_value(None);
        for (id, block) in self.function.blocks.iter() {
            let mut fault = None;
            let mut check = |home: &Table<ValueId, Option<BlockId>>, operand: Operand| {
                let defined = match operand {
                    Operand::Value(value) => {
                        home[value].is_some_and(|home| dominated[home].contains(&dominated[id].start))
                    }
                    Operand::Object(at) | Operand::Data(at) => at as usize <= self.program.data.len(),
                    Operand::Function(function) => function.index() < self.program.functions.len(),
                    Operand::Int(_) | Operand::Float(_) | Operand::Globals | Operand::Context => true,
                };
                if !defined {
                    fault = Some(format!("{id:?} uses {operand}, which is not defined there"));
                }
            };
            let define = |home: &mut Table<ValueId, Option<BlockId>>, values: &[ValueId]| {
                require(values.iter().all(|&v| home[v].replace(id).is_none()), "a value is defined twice")
            };
            define(&mut home, &block.parameters)?;
            for instruction in &block.instructions {
                instruction.op.operands(|&operand, _| check(&home, operand));
                define(&mut home, &instruction.results)?;
            }
            block.exit.operands(|&operand, _| check(&home, operand));
            fault.map_or(Ok(()), Err)?;
        }
        Ok(())
    }

    fn types(&self, values: &[ValueId]) -> Vec<Type> {
        values.iter().map(|&value| self.function.values[value].ty).collect()
    }

    fn expect(&self, operands: &[Operand], types: &[Type]) -> Result<(), String> {
        let found: Vec<_> = operands.iter().map(|&operand| self.function.type_of(operand)).collect();
        if found == types { Ok(()) } else { Err(format!("expected {types:?}, found {found:?}")) }
    }

    fn op(&self, op: &Op, results: &[Type]) -> Result<(), String> {
        use Type::{Float, Int, Ref};
        let typed = |operands: &[Operand], types: &[Type], expected: &[Type]| {
            self.expect(operands, types).and(require(results == expected, "the results have wrong types"))
        };
        match *op {
            Op::Unary(Unary::IntToFloat, a) => typed(&[a], &[Int], &[Float]),
            Op::Unary(Unary::FloatToInt, a) => typed(&[a], &[Float], &[Int]),
            Op::Unary(Unary::Address, a) => typed(&[a], &[Ref], &[Int]),
            Op::Unary(_, a) => typed(&[a], &[self.floats(a)], &[self.floats(a)]),
            Op::Pack(ref floats) => {
                typed(floats, &vec![Float; floats.len()], &[Type::Floats(floats.len() as u8)])
            }
            Op::Lane(a, lane) => {
                let exists = matches!(self.floats(a), Type::Floats(lanes) if lane < lanes);
                require(exists, "there is no such lane").and(typed(&[], &[], &[Float]))
            }
            Op::Blend { left, right, then, otherwise, .. } => {
                require(self.floats(left) != Float, "only vectors are blended")?;
                typed(&[left, right, then, otherwise], &[self.floats(left); 4], &[self.floats(left)])
            }
            Op::Binary(Binary::Compare(_), a, b) => typed(&[a, b], &[self.number(a); 2], &[Int]),
            Op::Binary(
                Binary::FloatAdd | Binary::FloatSubtract | Binary::FloatMultiply | Binary::FloatDivide,
                a,
                b,
            ) => typed(&[a, b], &[self.floats(a); 2], &[self.floats(a)]),
            Op::Binary(_, a, b) => typed(&[a, b], &[Int; 2], &[Int]),
            Op::Select(c, a, b) => {
                let ty = self.function.type_of(a);
                typed(&[c, a, b], &[Int, ty, ty], &[ty])
            }
            Op::Checked { left, right, site, when, .. } => {
                typed(&[left, right, site, when], &[Int; 4], &[Int])
            }
            Op::FailIf { condition, routine, ref arguments } => {
                self.routine(routine, arguments).and(typed(&[condition], &[Int], &[]))
            }
            Op::CheckStack => typed(&[], &[], &[]),
            Op::Load(place) => self.place(place).and(typed(&[], &[], &[place.cell.ty()])),
            Op::Take(place) => {
                require(place.cell == Cell::Ref, "only a reference can be taken")?;
                self.place(place).and(typed(&[], &[], &[Ref]))
            }
            Op::Store(place, value) => self.place(place).and(typed(&[value], &[place.cell.ty()], &[])),
            Op::Claim(a) => typed(&[a], &[Ref], &[Ref]),
            Op::Retain(a) | Op::Release(a) => typed(&[a], &[Ref], &[]),
            Op::Call(ref call) => self.call(call, results),
            Op::Runtime(routine, ref arguments) => {
                let expected: Vec<_> = routine.results().into_iter().map(Type::from).collect();
                self.routine(routine, arguments).and(typed(&[], &[], &expected))
            }
        }
    }

    /// The type that an operand must have where only ints and floats will do.
    fn number(&self, operand: Operand) -> Type {
        if self.function.type_of(operand) == Type::Float { Type::Float } else { Type::Int }
    }

    /// The same where a float or a vector of them will do.
    fn floats(&self, operand: Operand) -> Type {
        Some(self.function.type_of(operand)).filter(|ty| matches!(ty, Type::Floats(_))).unwrap_or(Type::Float)
    }

    fn place(&self, place: Place) -> Result<(), String> {
        require(self.function.type_of(place.address) != Type::Float, "a float is no address")?;
        self.expect(&[place.owner], &[Type::Ref])
    }

    fn routine(&self, routine: Routine, arguments: &[Operand]) -> Result<(), String> {
        self.expect(arguments, &routine.parameters().into_iter().map(Type::from).collect::<Vec<_>>())
    }

    fn call(&self, call: &Call, results: &[Type]) -> Result<(), String> {
        match call.callee {
            Callee::Indirect(code) => self.expect(&[code], &[Type::Int]),
            Callee::Direct(callee) => {
                let callee = &self.program.functions[callee];
                require(callee.results == results, "the callee has other results")?;
                let parameters: Vec<_> = callee.parameters().iter().map(|&v| callee.values[v].ty).collect();
                self.expect(&call.arguments, &parameters)
            }
        }
    }

    fn exit(&self, exit: &Exit) -> Result<(), String> {
        let parameters = |target| self.types(&self.function.blocks[target].parameters);
        match *exit {
            Exit::Jump(target, ref arguments) => self.expect(arguments, &parameters(target)),
            Exit::Branch { condition, then, otherwise } => {
                self.expect(&[], &parameters(then))?;
                self.expect(&[], &parameters(otherwise))?;
                self.expect(&[condition], &[Type::Int])
            }
            Exit::Return(ref results) => self.expect(results, &self.function.results),
            Exit::TailCall(ref call) => self.call(call, &self.function.results),
            Exit::Unreachable => Ok(()),
        }
    }
}
