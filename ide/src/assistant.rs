//! Answers the editors' questions from a worker of its own, which no running program can hold up.

use std::collections::HashMap;
use std::time::Duration;

use egui::Id;

use crate::worker::{Ending, Job, Launcher, Reply, Setting, Worker};

/// A question that takes longer gives way to the next.
const PATIENCE: Duration = Duration::from_secs(10);

/// Each asker has one question at a time: a new one replaces the last, and its answer too.
pub struct Assistant {
    worker: Worker<(Id, u64)>,
    /// The number of each asker's latest question, and its answer once that has come.
    latest: HashMap<Id, (u64, Option<Ending>)>,
    asked: u64,
    /// Goes up whenever an imported file may have changed.
    pub disk_version: u64,
}

impl Assistant {
    pub fn new(launcher: Launcher) -> Assistant {
        Assistant { worker: Worker::new(launcher), latest: HashMap::new(), asked: 0, disk_version: 0 }
    }

    pub fn ask(&mut self, asker: Id, setting: &Setting, question: Job) {
        self.asked += 1;
        self.latest.insert(asker, (self.asked, None));
        self.worker.retain(|(other, _)| other != asker);
        self.worker.submit((asker, self.asked), setting, question);
    }

    pub fn take(&mut self, asker: Id) -> Option<Ending> {
        let answer = self.latest.get_mut(&asker)?.1.take()?;
        self.latest.remove(&asker);
        Some(answer)
    }

    pub fn poll(&mut self) {
        let is_stuck = self.worker.current().is_some_and(|(_, time)| time > PATIENCE);
        if is_stuck && self.worker.tags().count() > 1 {
            self.worker.stop();
        }
        for ((asker, number), reply) in self.worker.poll() {
            if let (Reply::Done(ending), Some((latest, answer))) = (reply, self.latest.get_mut(&asker))
                && *latest == number
            {
                *answer = Some(ending);
            }
        }
        // Questions that went with a stopped or lost worker are not left waiting for ever.
        if self.worker.is_idle() {
            for (_, answer) in self.latest.values_mut() {
                answer.get_or_insert(Ending::Stopped);
            }
        }
    }
}
