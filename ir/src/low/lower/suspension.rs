//! Lowers lazy values and promises. Both are *suspensions*: a closure that its result replaces. A
//! promise is also offered to the pool, and awaiting it is forcing it.
//!
//! The runtime decides which thread calls the closure, but compiled code makes the call, so a chain
//! of suspensions is an ordinary recursion. A thread of the pool comes in by the program's one entry,
//! so a backend need know nothing of tasks.

use vec3_runtime::layout::{Layout, PENDING, READY};

use super::emit::{Emitter, Words};
use super::shape::Packing;
use super::{Lowering, Source, Unit};
use crate::high::{self, Comparison, TypeId};
use crate::low::Operand::Int;
use crate::low::{BlockId, Call, Callee, Cell, Exit, Function, Op, Operand, Service, Type};

/// How the suspensions of one type lie in memory.
struct Suspension {
    packing: Packing,
    is_promise: bool,
}

/// The words before the result's: the closure's environment, the state, the closure's code, and for a
/// promise one more of the runtime's.
fn own_cells(is_promise: bool) -> &'static [Cell] {
    &[Cell::Ref, Cell::I64, Cell::I64, Cell::I64][..3 + usize::from(is_promise)]
}

impl Suspension {
    fn state(&self) -> i32 {
        self.packing.fields[1].1
    }

    fn result(&self) -> &[(Cell, i32)] {
        &self.packing.fields[own_cells(self.is_promise).len()..]
    }

    fn allocate(&self, emit: &mut Emitter, code: Operand, environment: Operand) -> Operand {
        let Packing { fields, references, size } = &self.packing;
        let layout = Int(Layout::suspension(*references as u8, self.is_promise).0.into());
        let object = emit.service(Service::Allocate, vec![layout, Int((*size).into())])[0];
        emit.store(object, object, fields, &[environment, Int(PENDING), code]);
        for &field in self.result().iter().filter(|(cell, _)| *cell == Cell::Ref) {
            emit.store(object, object, &[field], &[Operand::NIL]);
        }
        object
    }

    /// Calls the closure if the runtime has handed it over, keeps its result, and goes on at `done`.
    fn compute(&self, emit: &mut Emitter, object: Operand, closure: Words, done: BlockId) {
        let types: Vec<Type> = self.result().iter().map(|(cell, _)| cell.ty()).collect();
        let result = emit.call_if_given(closure, &types, done);
        emit.store(object, object, self.result(), &result);
        emit.service(Service::SuspensionFinish, vec![object]);
        emit.jump(done, Vec::new());
        emit.current = done;
    }
}

impl Emitter {
    /// `closure` is what a service gave: an environment, whether there is a closure, and its code.
    fn call_if_given(&mut self, closure: Words, results: &[Type], otherwise: BlockId) -> Words {
        self.guard(closure[1], otherwise);
        self.push(
            results,
            Op::Call(Call { callee: Callee::Indirect(closure[2]), arguments: vec![closure[0]], site: None }),
        )
    }

    /// Runs a task and returns, if that is what this thread has entered the program for.
    pub(super) fn divert_to_task(&mut self) {
        let (task, main) = (self.service(Service::TaskAssigned, Vec::new()), self.block());
        self.call_if_given(task, &[], main);
        self.end(Exit::Return(Vec::new()));
        self.current = main;
    }

    /// Lets other threads reach a value.
    pub(super) fn share(&mut self, words: &[Operand]) {
        for &word in words {
            if word.value().is_some() && self.function.type_of(word) == Type::Ref {
                self.service(Service::Share, vec![word]);
            }
        }
    }
}

impl Unit<'_> {
    fn suspension(&mut self, ty: TypeId) -> Suspension {
        let (high::Type::Lazy(result) | high::Type::Promise(result)) = self.program.types[ty] else {
            unreachable!("only lazy values and promises are suspended")
        };
        let is_promise = matches!(self.program.types[ty], high::Type::Promise(_));
        let cells = [own_cells(is_promise), &self.shapes.of(result).cells].concat();
        Suspension { packing: Packing::record(&cells), is_promise }
    }

    /// The function that computes a promise, unless a thread that awaits it has begun to.
    pub(super) fn task_code(&mut self, promise: TypeId) -> Function {
        let mut emit = Emitter::new("task".into(), Vec::new());
        emit.function.name_string = self.data.function_name("", None);
        let object = emit.parameters(BlockId::ENTRY, &[Type::Ref])[0];
        let (closure, done) = (emit.service(Service::TaskBegin, vec![object]), emit.block());
        self.suspension(promise).compute(&mut emit, object, closure, done);
        emit.end(Exit::Return(Vec::new()));
        emit.finish()
    }
}

impl Lowering<'_, '_> {
    pub(super) fn delay(&mut self, closure: high::Operand, ty: TypeId) -> Operand {
        let (code, environment) = self.closure_parts(closure);
        self.unit.suspension(ty).allocate(&mut self.emit, code, environment)
    }

    pub(super) fn spawn(&mut self, service: Service, closure: high::Operand, ty: TypeId) -> Operand {
        let (promise, code) = (self.delay(closure, ty), self.unit.function(Source::Task(ty)));
        self.emit.service(service, vec![promise, Operand::Function(code)]);
        promise
    }

    /// The global may not have been set yet.
    pub(super) fn share_global(&mut self, global: high::GlobalId) {
        let (address, fields) = self.unit.global(global);
        let emit = &mut self.emit;
        for (_, offset) in fields.into_iter().filter(|&(cell, _)| cell == Cell::Ref) {
            let (word, done) = (emit.load(Operand::NIL, address, &[(Cell::I64, offset)])[0], emit.block());
            let is_set = emit.compare(Comparison::NotEqual, word, Int(0));
            emit.guard(is_set, done);
            let object = emit.load(Operand::NIL, address, &[(Cell::Ref, offset)]);
            emit.share(&object);
            emit.jump(done, Vec::new());
            emit.current = done;
        }
    }

    pub(super) fn force(&mut self, value: high::Operand, site: high::Operand) -> Words {
        let suspension = self.unit.suspension(self.source.type_of(value));
        let (object, site) = (self.word(value), self.word(site));
        let emit = &mut self.emit;
        // A caller that only lent the head of a stream would keep all of it alive.
        let object = emit.one(Type::Ref, Op::Claim(object));
        let state = emit.field(object, Cell::I64, suspension.state());
        let (must_ask, done) = (emit.compare(Comparison::NotEqual, state, Int(READY)), emit.block());
        emit.guard(must_ask, done);
        let closure = emit.service(Service::SuspensionBegin, vec![object, site]);
        suspension.compute(emit, object, closure, done);
        emit.load(object, object, suspension.result())
    }

    pub(super) fn knot(&mut self, ty: TypeId) -> Operand {
        let knot = self.unit.suspension(ty).allocate(&mut self.emit, Int(0), Operand::NIL);
        self.emit.service(Service::SuspensionKnot, vec![knot]);
        knot
    }

    pub(super) fn tie(&mut self, knot: high::Operand, value: high::Operand) -> Words {
        let suspension = self.unit.suspension(self.source.type_of(knot));
        let (knot, value) = (self.word(knot), self.words(value));
        self.emit.store(knot, knot, suspension.result(), &value);
        self.emit.service(Service::SuspensionTie, vec![knot])
    }
}
