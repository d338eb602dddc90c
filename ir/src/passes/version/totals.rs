//! Recognises a loop whose state is a running total.

use rustc_hash::FxHashMap;

use crate::high::{Block, Checked, Exit, Label, Op, Operand, VarId};

/// The result and the term of each checked addition to the state, if a round makes at most one of them and
/// changes the state in no other way.
pub fn additions(block: &Block, state: VarId) -> Option<FxHashMap<VarId, Operand>> {
    let (mut broken, mut definitions) = (FxHashMap::<Label, Vec<Operand>>::default(), FxHashMap::default());
    block.body.bodies(&mut |body| {
        if let Exit::Break(label, value) = body.exit {
            broken.entry(label).or_default().push(value);
        }
        definitions
            .extend(body.statements.iter().filter_map(|each| Some((each.result, step(&each.op, state)?))));
    });
    let (mut pending, mut additions) = (broken.remove(&block.label)?, FxHashMap::default());
    while let Some(value) = pending.pop() {
        match value.variable()? {
            same if same == state => {}
            next => match *definitions.get(&next)? {
                Step::Adds(term) => _ = additions.insert(next, term),
                Step::Joins(label) => pending.extend(broken.remove(&label).unwrap_or_default()),
            },
        }
    }
    (!additions.is_empty()).then_some(additions)
}

enum Step {
    Adds(Operand),
    Joins(Label),
}

fn step(op: &Op, state: VarId) -> Option<Step> {
    match *op {
        Op::Checked { op: Checked::Add, left, right, .. } if left == state.into() => Some(Step::Adds(right)),
        Op::Checked { op: Checked::Add, left, right, .. } if right == state.into() => Some(Step::Adds(left)),
        Op::Scope(ref block) => Some(Step::Joins(block.label)),
        _ => None,
    }
}
