//! Says in constant time whether code may move down past everything seen since it ended.
//!
//! Statements are numbered in the order of the text. The span between two numbers includes branches
//! that do not lie on the path between them, which errs on the safe side.

use vec3_runtime::Effect;

use crate::analysis::{ListTypes, Summary};

pub struct Timeline {
    pub now: usize,
    last_failure: usize,
    last_action: usize,
    last_updates: [usize; ListTypes::BITS],
}

impl Timeline {
    pub fn new() -> Self {
        Timeline { now: 0, last_failure: 0, last_action: 0, last_updates: [0; ListTypes::BITS] }
    }

    pub fn record(&mut self, summary: Summary) {
        self.now += 1;
        match summary.effect {
            Effect::Pure => {}
            Effect::Fails => self.last_failure = self.now,
            Effect::Impure => self.last_action = self.now,
        }
        summary.updates.bits().for_each(|bit| self.last_updates[bit] = self.now);
    }

    /// Whether code with this effect, which needs these lists, may be delayed from `then` until now.
    pub fn allows_delay(&self, then: usize, effect: Effect, needs: ListTypes) -> bool {
        let keeps_order = match effect {
            Effect::Pure => true,
            Effect::Fails => self.last_action <= then,
            Effect::Impure => self.last_action <= then && self.last_failure <= then,
        };
        keeps_order && needs.bits().all(|bit| self.last_updates[bit] <= then)
    }
}
