//! Lowers closures. One is the address of its code and a record of what it captured, and the code
//! takes that record after its arguments. The record's variant says what the closure is called.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use vec3_runtime::layout::{HEADER_SIZE, VARIANT};

use super::emit::{Emitter, Words};
use super::shape::Packing;
use super::{Lowering, Source, Unit};
use crate::high::{self, Comparison, Identity, Primitive};
use crate::low::{Binary, BlockId, Call, Callee, Cell, Exit, Function, Operand, Routine, Type};

const ANONYMOUS: u16 = 0;
const WRAPPER: u16 = 1;
const FIRST_NAME: u16 = 2;

/// The names of the functions that closures are made of.
pub struct Names {
    numbers: FxHashMap<Rc<str>, u16>,
    /// In the order of their numbers.
    texts: Vec<Rc<str>>,
    /// The offset and length of each text, as two `u32`s. Only a program that asks for a name has it.
    table: Option<u32>,
}

impl Names {
    fn new(program: &high::Program) -> Names {
        let mut names =
            Names { numbers: FxHashMap::default(), texts: vec!["".into(); FIRST_NAME.into()], table: None };
        let mut add = |body: &high::Body| {
            for statement in &body.statements {
                if let high::Op::Closure { function, .. } = statement.op
                    && let function = &program.functions[function]
                    && function.identity == Identity::Named
                    && !names.numbers.contains_key(&function.name)
                    && let Ok(number) = u16::try_from(names.texts.len())
                {
                    names.numbers.insert(function.name.clone(), number);
                    names.texts.push(function.name.clone());
                }
            }
        };
        program.functions.values().for_each(|function| function.body.bodies(&mut add));
        names
    }
}

impl Unit<'_> {
    fn names(&mut self) -> &mut Names {
        self.names.get_or_insert_with(|| Names::new(self.program))
    }

    fn name_table(&mut self) -> u32 {
        if let Some(table) = self.names().table {
            return table;
        }
        let texts = self.names().texts.clone();
        let entries = texts.iter().flat_map(|text| <[u32; 2]>::from(self.data.text(text)));
        let bytes = entries.flat_map(u32::to_le_bytes).collect();
        let table = self.data.intern(bytes);
        *self.names().table.insert(table)
    }

    fn cells(&mut self, function: &high::Function, parameters: &[high::VarId]) -> Vec<Cell> {
        parameters.iter().flat_map(|&p| self.shapes.of(function.variables[p].ty).cells.clone()).collect()
    }

    /// The function that a closure's code word points to: it unpacks the captures, and goes on to
    /// the real one.
    pub(super) fn closure_code(&mut self, id: high::FuncId, captures: usize) -> Function {
        let function = &self.program.functions[id];
        let (captured, passed) = function.parameters.split_at(captures);
        let name = format!("{}.closure", function.name);
        let mut emit = Emitter::new(name.into(), self.shapes.of(function.result).types());
        let types: Vec<Type> = self.cells(function, passed).into_iter().map(Cell::ty).collect();
        let passed = emit.parameters(BlockId::ENTRY, &types);
        let environment = emit.parameters(BlockId::ENTRY, &[Type::Ref])[0];
        let packing = Packing::record(&self.cells(function, captured));
        let captured = emit.load(environment, environment, &packing.fields);
        let callee = Callee::Direct(self.function(Source::Function(id)));
        emit.end(Exit::TailCall(Call { callee, arguments: [captured, passed].concat(), site: None }));
        let mut code = emit.finish();
        // An empty environment is immortal, so there is no count to give up.
        code.borrowed[types.len()] = packing.fields.is_empty();
        code
    }
}

impl Lowering<'_, '_> {
    pub(super) fn closure(&mut self, id: high::FuncId, captures: &[high::Operand]) -> Words {
        let function = &self.unit.program.functions[id];
        let number = match function.identity {
            Identity::Anonymous => ANONYMOUS,
            Identity::Wrapper => WRAPPER,
            Identity::Named if self.unit.program.is_entry => vec3_runtime::register_name(&function.name)
                .and_then(|number| number.checked_add(FIRST_NAME))
                .unwrap_or(ANONYMOUS),
            Identity::Named => self.unit.names().numbers.get(&function.name).copied().unwrap_or(ANONYMOUS),
        };
        let packing = Packing::record(&self.unit.cells(function, &function.parameters[..captures.len()]));
        let words = self.all_words(captures);
        let code = self.unit.function(Source::Closure(id, captures.len()));
        vec![Operand::Function(code), self.record(&packing, number, &words)]
    }

    /// The code and the environment.
    pub(super) fn closure_parts(&mut self, closure: high::Operand) -> (Operand, Operand) {
        let words = self.words(closure);
        (words[0], words[1])
    }

    pub(super) fn function_name(&mut self, closure: high::Operand) -> Words {
        let (_, outermost) = self.closure_parts(closure);
        let table = self.unit.name_table();
        let emit = &mut self.emit;
        let (header, found) = (emit.block(), emit.block());
        emit.jump(header, vec![outermost]);
        emit.current = header;
        let environment = emit.parameters(header, &[Type::Ref])[0];
        let number = emit.field(environment, Cell::U16, VARIANT);
        let wraps = emit.compare(Comparison::Equal, number, Operand::Int(WRAPPER.into()));
        emit.guard(wraps, found);
        // A wrapper's first reference is the environment of the closure that it wraps.
        let inner = emit.field(environment, Cell::Ref, HEADER_SIZE as i32);
        emit.jump(header, vec![inner]);

        emit.current = found;
        // The closure may come from another entry, so the process keeps the names.
        if self.unit.program.is_entry {
            let number = emit.add(number, Operand::Int(-i64::from(FIRST_NAME)));
            return emit.runtime(Routine::Primitive(Primitive::RegisteredName), vec![number]);
        }
        let distance = emit.binary(Binary::Multiply, number, Operand::Int(8));
        let address = emit.add(Operand::Data(table), distance);
        let entry = emit.load(Operand::NIL, address, &[(Cell::U32, 0), (Cell::U32, 4)]);
        vec![Operand::NIL, emit.add(Operand::Data(0), entry[0]), entry[1]]
    }
}
