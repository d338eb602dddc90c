//! What running a function or a statement may do besides giving its value.
//!
//! Not terminating counts as failing, so every `Loop` and every recursion has [`Effect::Fails`].
//! A call of an unknown closure may do anything.

use vec3_runtime::Effect;

use super::CallGraph;
use crate::high::{
    Body, Call, Callee, Checked, Exit, FuncId, Function, Label, Op, Operand, Primitive, Program, Type,
    TypeId, Types, VarId,
};
use crate::table::{Id, Table};

/// A set of list types that may hold more than was put in, since types share its 64 bits.
#[derive(Clone, Copy, Default)]
pub struct ListTypes(u64);

impl ListTypes {
    pub const BITS: usize = u64::BITS as usize;
    const ALL: ListTypes = ListTypes(u64::MAX);

    fn only(list: TypeId) -> Self {
        ListTypes(1 << (list.index() % Self::BITS))
    }

    /// The lists that a value of this type may keep alive.
    pub fn held_by(types: &Types, ty: TypeId) -> Self {
        // Tuples share their parts, so a full walk could be exponential in the size of the table.
        fn walk(types: &Types, ty: TypeId, steps: &mut usize) -> ListTypes {
            *steps += 1;
            match &types[ty] {
                _ if *steps > ListTypes::BITS => ListTypes::ALL,
                Type::List(element) => ListTypes::only(ty).union(walk(types, *element, steps)),
                Type::Tuple(items) => items
                    .iter()
                    .fold(ListTypes::default(), |held, &item| held.union(walk(types, item, steps))),
                Type::Data(_) | Type::Closure { .. } | Type::Lazy(_) | Type::Promise(_) => ListTypes::ALL,
                _ => ListTypes::default(),
            }
        }
        walk(types, ty, &mut 0)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn union(self, other: Self) -> Self {
        ListTypes(self.0 | other.0)
    }

    pub fn bits(self) -> impl Iterator<Item = usize> {
        let end = Self::BITS - self.0.leading_zeros() as usize;
        (0..end).filter(move |bit| self.0 >> bit & 1 == 1)
    }
}

#[derive(Clone, Copy)]
pub struct Summary {
    pub effect: Effect,
    /// The types of the lists that it may update in place, if nothing else still needs them.
    pub updates: ListTypes,
}

impl Default for Summary {
    fn default() -> Self {
        Summary::from(Effect::Pure)
    }
}

impl From<Effect> for Summary {
    fn from(effect: Effect) -> Self {
        Summary { effect, updates: ListTypes::default() }
    }
}

impl Summary {
    const UNKNOWN: Summary = Summary { effect: Effect::Impure, updates: ListTypes::ALL };

    pub fn join(self, other: Self) -> Self {
        Summary { effect: self.effect.max(other.effect), updates: self.updates.union(other.updates) }
    }
}

/// What a statement does, its block included.
#[derive(Clone, Copy)]
pub struct Behaviour {
    pub effect: Effect,
    /// Whether an exit in its block may skip the statements that follow it.
    pub escapes: bool,
}

/// A summary of each function. It stays true, if cautious, while passes change the program.
pub struct Effects(Table<FuncId, Summary>);

impl Effects {
    pub fn new(program: &Program, graph: &CallGraph) -> Self {
        let mut effects = Effects(program.functions.values().map(|_| Summary::UNKNOWN).collect());
        for component in &graph.components {
            let is_recursive = graph.nodes[component[0]].is_recursive;
            let mut summary = Summary::from(if is_recursive { Effect::Fails } else { Effect::Pure });
            component.iter().for_each(|&member| effects.0[member] = summary);
            for &member in component {
                let function = &program.functions[member];
                function.body.bodies(&mut |body| {
                    for statement in &body.statements {
                        summary = summary.join(effects.of_op(function, &statement.op));
                    }
                    if let Exit::TailCall(call) = &body.exit {
                        summary = summary.join(effects.of_call(call));
                    }
                });
            }
            component.iter().for_each(|&member| effects.0[member] = summary);
        }
        effects
    }

    pub fn of_function(&self, function: FuncId) -> Summary {
        if function.index() < self.0.len() { self.0[function] } else { Summary::UNKNOWN }
    }

    fn of_call(&self, call: &Call) -> Summary {
        match call.callee {
            Callee::Function(function) => self.of_function(function),
            Callee::Closure(_) => Summary::UNKNOWN,
        }
    }

    /// What the operation itself does, without its block.
    pub fn of_op(&self, function: &Function, op: &Op) -> Summary {
        match op {
            Op::Call(call) => self.of_call(call),
            Op::Checked { op: Checked::Divide, right: Operand::Int(..=-2 | 1..), .. }
            | Op::Checked { op: Checked::Remainder, right: Operand::Int(..=-1 | 1..), .. } => {
                Summary::default()
            }
            // Counting up by one from here cannot give more elements than an int can count.
            Op::Primitive(Primitive::IntRangeCount, arguments)
                if matches!(
                    arguments[..],
                    [Operand::Int(1..), _, Operand::Int(1..), ..]
                        | [Operand::Int(0), _, Operand::Int(1..), Operand::Bool(false), _]
                ) =>
            {
                Summary::default()
            }
            Op::Primitive(primitive, _) => primitive.signature().effect.into(),
            Op::Checked { .. } | Op::Check { .. } | Op::Fail { .. } | Op::Loop { .. } => Effect::Fails.into(),
            Op::Trace(..) => Effect::Fails.into(),
            // A pure block may be run twice, which would give one lazy value two identities.
            Op::SetGlobal(..) | Op::Delay(_) | Op::Knot | Op::Tie { .. } => Effect::Impure.into(),
            Op::Force { .. } | Op::Spawn(_) | Op::Fork { .. } | Op::Await { .. } => Summary::UNKNOWN,
            Op::Set { list, .. }
            | Op::Prepend { list, .. }
            | Op::Append { list, .. }
            | Op::Concat(list, _) => {
                Summary { effect: Effect::Pure, updates: ListTypes::only(function.type_of(*list)) }
            }
            _ => Summary::default(),
        }
    }

    /// The behaviour of each statement, by its result.
    pub fn of_statements(&self, function: &Function) -> Table<VarId, Behaviour> {
        let inert = Behaviour { effect: Effect::Pure, escapes: false };
        let mut walk = StatementWalk {
            effects: self,
            function,
            depths: function.labels.values().map(|()| 0).collect(),
            behaviours: function.variables.values().map(|_| inert).collect(),
        };
        walk.body(&function.body, 0);
        walk.behaviours
    }
}

struct StatementWalk<'a> {
    effects: &'a Effects,
    function: &'a Function,
    /// How many blocks enclose each label's body. The function's own body has depth 0.
    depths: Table<Label, usize>,
    behaviours: Table<VarId, Behaviour>,
}

impl StatementWalk<'_> {
    /// Gives the body's effect and the least depth that an exit in it goes to.
    fn body(&mut self, body: &Body, depth: usize) -> (Effect, usize) {
        let join = |a: (Effect, usize), b: (Effect, usize)| (a.0.max(b.0), a.1.min(b.1));
        let mut whole = (Effect::Pure, usize::MAX);
        for statement in &body.statements {
            let mut own = (self.effects.of_op(self.function, &statement.op).effect, usize::MAX);
            if let Some(block) = statement.op.block() {
                self.depths[block.label] = depth + 1;
                own = join(own, self.body(&block.body, depth + 1));
            }
            self.behaviours[statement.result] = Behaviour { effect: own.0, escapes: own.1 <= depth };
            whole = join(whole, own);
        }
        let exit = match &body.exit {
            Exit::Return(_) => (Effect::Pure, 0),
            Exit::TailCall(call) => (self.effects.of_call(call).effect, 0),
            Exit::Break(label, _) | Exit::Continue(label, _) => (Effect::Pure, self.depths[*label]),
            Exit::If { then, otherwise, .. } => join(self.body(then, depth), self.body(otherwise, depth)),
            Exit::Unreachable => (Effect::Pure, usize::MAX),
        };
        join(whole, exit)
    }
}
