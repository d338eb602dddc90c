//! Decides how each tail call is made, since C promises none.
//!
//! Most are ordinary calls: only a cycle of them could fill the stack. Each cycle has a call through
//! a closure, or one that a depth-first search finds leading back. Those are *postponed*: the caller
//! stores the call and returns, and the nearest call that is not a tail call makes it. So only calls
//! of a function that may postpone pay for the loop that does this.

use std::collections::HashSet;

use vec3_ir::low::{Call, Callee, Exit, FuncId, Function, Operand, Program, Type};
use vec3_ir::table::Table;

/// How many words of frames may pile up between two checks of the stack: a quarter of its margin.
const MAX_UNCHECKED_WORDS: usize = 1 << 15;
/// What a frame may hold besides its function's values.
const FRAME_OVERHEAD_WORDS: usize = 16;

/// A function's type as C sees it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Option<Type>,
}

impl Signature {
    pub fn of(function: &Function) -> Signature {
        let parameters = function.parameters().iter().map(|&value| function.values[value].ty);
        Signature::new(parameters, function.results.first().copied())
    }

    pub fn of_call(caller: &Function, call: &Call, result: Option<Type>) -> Signature {
        Signature::new(call.arguments.iter().map(|&argument| caller.type_of(argument)), result)
    }

    fn new(parameters: impl Iterator<Item = Type>, result: Option<Type>) -> Signature {
        let as_word = |ty| if ty == Type::Ref { Type::Int } else { ty };
        Signature { parameters: parameters.map(as_word).collect(), result: result.map(as_word) }
    }
}

#[derive(Clone, Default)]
pub struct Facts {
    /// Counts the functions that the search had left by the time that it left this one.
    rank: Option<usize>,
    /// Whether it may return with a call pending.
    pub may_postpone: bool,
    /// Whether it must check the stack although the IR, whose tail calls keep no frame, does not.
    pub needs_check: bool,
    /// The most stack that it and its tail calls take before the next check.
    unchecked_words: usize,
}

pub struct Plan {
    pub functions: Table<FuncId, Facts>,
    /// The signatures of the closures that may postpone.
    postponing_closures: HashSet<Signature>,
}

fn tail_callees(function: &Function) -> impl Iterator<Item = Callee> {
    function.blocks.values().filter_map(|block| match &block.exit {
        Exit::TailCall(call) => Some(call.callee),
        _ => None,
    })
}

impl Plan {
    pub fn new(program: &Program) -> Plan {
        let functions = program.functions.values().map(|_| Facts::default()).collect();
        let mut plan = Plan { functions, postponing_closures: HashSet::new() };
        let mut seen: Table<FuncId, bool> = program.functions.values().map(|_| false).collect();
        let mut rank = 0;
        for root in program.functions.ids() {
            let mut path = Vec::new();
            let mut next = Some(root);
            loop {
                if let Some(id) = next.take().filter(|&id| !std::mem::replace(&mut seen[id], true)) {
                    path.push((id, tail_callees(&program.functions[id])));
                }
                let Some((id, callees)) = path.last_mut() else { break };
                match callees.next() {
                    Some(Callee::Direct(callee)) => next = Some(callee),
                    Some(Callee::Indirect(_)) => {}
                    None => {
                        plan.functions[*id] = plan.facts(&program.functions[*id], rank);
                        rank += 1;
                        path.pop();
                    }
                }
            }
        }
        for block in program.functions.values().flat_map(|function| function.blocks.values()) {
            block.operands(|operand, _| {
                if let Operand::Function(code) = *operand
                    && plan.functions[code].may_postpone
                {
                    plan.postponing_closures.insert(Signature::of(&program.functions[code]));
                }
            });
        }
        plan
    }

    /// The callees that have no rank yet are those that lead back.
    fn facts(&self, function: &Function, rank: usize) -> Facts {
        let mut facts = Facts { rank: Some(rank), ..Facts::default() };
        for callee in tail_callees(function) {
            match callee {
                Callee::Direct(callee) if self.functions[callee].rank.is_some() => {
                    facts.may_postpone |= self.functions[callee].may_postpone;
                    facts.unchecked_words = facts.unchecked_words.max(self.functions[callee].unchecked_words);
                }
                _ => facts.may_postpone = true,
            }
        }
        // The code of a closure has no name to fail by, and only ever starts a chain.
        if facts.unchecked_words > MAX_UNCHECKED_WORDS && function.name_string != Operand::default() {
            (facts.needs_check, facts.unchecked_words) = (true, 0);
        }
        facts.unchecked_words += function.values.len() + FRAME_OVERHEAD_WORDS;
        facts
    }

    pub fn is_postponed(&self, caller: FuncId, callee: Callee) -> bool {
        match callee {
            Callee::Direct(callee) => self.functions[callee].rank >= self.functions[caller].rank,
            Callee::Indirect(_) => true,
        }
    }

    /// Whether an ordinary call may come back with another one pending.
    pub fn may_postpone(&self, callee: Callee, signature: &Signature) -> bool {
        match callee {
            Callee::Direct(callee) => self.functions[callee].may_postpone,
            Callee::Indirect(_) => self.postponing_closures.contains(signature),
        }
    }
}
