//! A function whose instructions are chosen, but whose values have no registers yet. It is in SSA
//! form, and has the blocks of the low IR.

use vec3_ir::high::Site;
use vec3_ir::low::{BlockId, Routine, ValueId};
use vec3_ir::table::Table;

use crate::bytecode::{Constant, Opcode};

pub struct Body<'a> {
    pub blocks: Table<BlockId, Block<'a>>,
    /// How many values there are, those that `select` added included.
    pub values: usize,
    /// The step that checks the stack, for a frame too large to go without.
    pub stack_check: Step<'a>,
}

pub struct Block<'a> {
    pub parameters: &'a [ValueId],
    pub steps: Vec<Step<'a>>,
    pub exit: Exit,
    pub cold: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Value(ValueId),
    Constant(Constant),
}

/// An operand of an instruction.
#[derive(Clone, Copy)]
pub enum Field {
    Read(ValueId),
    Write(ValueId),
    Small(i32),
    Constant(Constant),
    Link,
    Target,
}

#[derive(Clone)]
pub struct Plain {
    pub opcode: Opcode,
    pub fields: Vec<Field>,
}

#[derive(Clone)]
pub struct RoutineCall<'a> {
    pub routine: Routine,
    pub arguments: Vec<Source>,
    pub site: Option<&'a Site>,
}

pub enum Step<'a> {
    Plain(Plain),
    /// An instruction whose target is a failure, out of line. With an `excuse`, that happens only if
    /// the test goes to its target; otherwise the other instruction stands in for the first.
    Guarded {
        guard: Plain,
        failure: RoutineCall<'a>,
        excuse: Option<Box<(Vec<Plain>, Plain)>>,
    },
    Routine(RoutineCall<'a>, &'a [ValueId]),
    Call {
        callee: Source,
        arguments: Vec<Source>,
        results: &'a [ValueId],
        site: Option<&'a Site>,
    },
}

pub enum Exit {
    Jump(BlockId, Vec<Source>),
    /// To `then` as soon as one of the tests goes to its target.
    Branch {
        tests: Vec<Plain>,
        then: BlockId,
        otherwise: BlockId,
    },
    Return(Vec<Source>),
    TailCall(Source, Vec<Source>),
    Unreachable,
}

impl Source {
    pub fn value(self) -> Option<ValueId> {
        if let Source::Value(value) = self { Some(value) } else { None }
    }
}

fn values(sources: &[Source]) -> impl Iterator<Item = ValueId> {
    sources.iter().filter_map(|source| source.value())
}

impl Plain {
    fn reads(&self) -> impl Iterator<Item = ValueId> {
        self.fields
            .iter()
            .filter_map(|field| if let Field::Read(value) = field { Some(*value) } else { None })
    }

    fn writes(&self) -> &[ValueId] {
        if let Some(Field::Write(value)) = self.fields.first() { std::slice::from_ref(value) } else { &[] }
    }
}

impl Step<'_> {
    /// All that it reads, which it does before it writes anything.
    pub fn reads(&self, visit: impl FnMut(ValueId)) {
        match self {
            Step::Plain(plain) => plain.reads().for_each(visit),
            Step::Guarded { guard, failure, excuse } => {
                let aside = excuse.iter().flat_map(|excuse| excuse.0.iter().chain([&excuse.1]));
                aside.chain([guard]).flat_map(Plain::reads).chain(values(&failure.arguments)).for_each(visit)
            }
            Step::Routine(call, _) => values(&call.arguments).for_each(visit),
            Step::Call { callee, arguments, .. } => values(arguments).chain(callee.value()).for_each(visit),
        }
    }

    pub fn writes(&self) -> &[ValueId] {
        match self {
            Step::Plain(plain) | Step::Guarded { guard: plain, .. } => plain.writes(),
            Step::Routine(_, results) | Step::Call { results, .. } => results,
        }
    }
}

impl Exit {
    pub fn reads(&self, visit: impl FnMut(ValueId)) {
        match self {
            Exit::Jump(_, sources) | Exit::Return(sources) => values(sources).for_each(visit),
            Exit::Branch { tests, .. } => tests.iter().flat_map(Plain::reads).for_each(visit),
            Exit::TailCall(callee, arguments) => values(arguments).chain(callee.value()).for_each(visit),
            Exit::Unreachable => {}
        }
    }

    pub fn successors(&self) -> impl Iterator<Item = BlockId> + use<> {
        let targets = match *self {
            Exit::Jump(target, _) => [Some(target), None],
            Exit::Branch { then, otherwise, .. } => [Some(then), Some(otherwise)],
            Exit::Return(_) | Exit::TailCall(..) | Exit::Unreachable => [None, None],
        };
        targets.into_iter().flatten()
    }
}
