//! Writes the code that stands between a frame of C's words and an exported closure.

use rustc_hash::FxHashMap;
use vec3_runtime::layout::{FRAME_ARGUMENTS, FRAME_LENGTH, LIBRARY_SIZE, LIBRARY_SUSPENDS};

use super::emit::{Emitter, Words};
use super::{Source, Unit};
use crate::export::{CType, Export};
use crate::high;
use crate::low::{BlockId, Call, Callee, Cell, Exit, Function, Library, Op, Operand, Service, Type};

impl Unit<'_> {
    /// Asks for the code of each export, and makes room for the runtime's record.
    pub(super) fn library(&mut self) -> Option<Library> {
        let exports = self.program.exports.iter().enumerate();
        let exports = Vec::from_iter(
            exports.map(|(index, (export, _))| (export.clone(), self.function(Source::Export(index)))),
        );
        (!exports.is_empty()).then(|| {
            let record = self.globals_size;
            self.globals_size += LIBRARY_SIZE;
            Library { exports, record }
        })
    }

    /// Fills in the compiler's part of the runtime's record.
    pub(super) fn describe_library(&mut self, emit: &mut Emitter, library: &Library) {
        let field = (Cell::I64, library.record as i32 + LIBRARY_SUSPENDS);
        emit.store(Operand::NIL, Operand::Globals, &[field], &[Operand::Int(self.sharing.suspends.into())]);
    }

    pub(super) fn export_code(&mut self, index: usize) -> Function {
        let (export, global) = &self.program.exports[index];
        let high::Type::Closure { parameters, result } =
            &self.program.types[self.program.globals[*global].ty]
        else {
            unreachable!("an export is a closure")
        };
        let mut emit = Emitter::new(format!("{}.export", export.name).into(), Vec::new());
        emit.function.name_string = self.data.function_name(&export.name, None);
        let frame = emit.parameters(BlockId::ENTRY, &[Type::Int])[0];
        let mut arguments = self.arguments(&mut emit, export, frame);
        // A closure that calculus can trace takes a flag as well.
        arguments.extend(parameters[export.parameters.len()..].iter().map(|_| Operand::Int(0)));
        let callee = match plain_function(self.program, *global) {
            Some(function) => Callee::Direct(self.function(Source::Function(function))),
            None => {
                let (address, fields) = self.global(*global);
                let closure = emit.load(Operand::NIL, address, &fields);
                arguments.push(closure[1]);
                Callee::Indirect(closure[0])
            }
        };
        let call = Call { callee, arguments, site: None };
        let mut words = emit.push(&self.shapes.of(*result).types(), Op::Call(call));
        if self.sharing.suspends {
            emit.service(Service::SettleTasks, Vec::new());
        }
        if export.result == CType::Text {
            words.push(Operand::Data(self.data.string(&format!("the result of `{}`", export.name))));
            words = emit.service(Service::TextToC, words);
        } else if export.result.is_list() {
            words.extend(emit.load(Operand::NIL, frame, &[(Cell::I64, FRAME_LENGTH)]));
            words = emit.service(Service::NumbersToC, words);
        }
        emit.store(Operand::NIL, frame, &[(cell(export.result), 0)], &words);
        emit.end(Exit::Return(Vec::new()));
        emit.finish()
    }

    fn arguments(&mut self, emit: &mut Emitter, export: &Export, frame: Operand) -> Words {
        let (mut arguments, mut offsets) = (Vec::new(), (FRAME_ARGUMENTS..).step_by(8));
        for parameter in &export.parameters {
            let cells = vec![cell(parameter.ty); 1 + usize::from(parameter.ty.is_list())];
            let words = emit.load(Operand::NIL, frame, &Vec::from_iter(cells.into_iter().zip(&mut offsets)));
            let mut name = || {
                let name = format!("the argument `{}` of `{}`", parameter.name, export.name);
                Operand::Data(self.data.string(&name))
            };
            arguments.extend(match parameter.ty {
                CType::Text => emit.service(Service::TextFromC, vec![words[0], name()]),
                CType::Ints | CType::Floats => {
                    let first = emit.service(Service::NumbersFromC, vec![words[0], words[1], name()])[0];
                    vec![Operand::NIL, first, words[1]]
                }
                _ => words,
            });
        }
        arguments
    }
}

/// The function that a global's closure is made of, if that is known and captures nothing.
fn plain_function(program: &high::Program, global: high::GlobalId) -> Option<high::FuncId> {
    let (mut closures, mut found) = (FxHashMap::default(), None);
    program.functions[program.main].body.each_statement(|statement| match statement.op {
        high::Op::Closure { function, ref captures } if captures.is_empty() => {
            closures.insert(statement.result, function);
        }
        high::Op::SetGlobal(set, high::Operand::Var(value)) if set == global => {
            found = closures.get(&value).copied()
        }
        _ => {}
    });
    found
}

fn cell(ty: CType) -> Cell {
    if ty == CType::Float { Cell::F64 } else { Cell::I64 }
}
