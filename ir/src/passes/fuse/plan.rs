//! Decides which lists to fuse, in one walk. Each decision falls at the end of the reading loop.
//!
//! A producer may move to its reader if
//!
//! - the reader's reads, at its own index, are all the uses that the list has;
//! - the reader runs at most once for each run of the producer, and exactly once and over every element
//!   if the producer may fail or act;
//! - the [`Timeline`] lets it pass what lies between them and mix with the reader itself.

use std::mem;

use rustc_hash::FxHashMap;
use vec3_runtime::Effect;

use super::Kind;
use super::equalities::Equalities;
use super::timeline::Timeline;
use crate::analysis::{Behaviour, Effects, ListTypes, Summary, count_uses};
use crate::high::{Body, Exit, Function, Label, Op, Operand, Statement, Type, Types, VarId};
use crate::table::Table;

/// The most statements in a producer that moves. Bounds the cost of a long chain.
const LARGEST: usize = 2000;
/// The most statements in a producer whose block is also run for a constant index.
const LARGEST_REPEATED: usize = 60;

/// What becomes of statements, by their results.
#[derive(Default)]
pub struct Plan {
    pub fates: FxHashMap<VarId, Fate>,
    pub readers: FxHashMap<VarId, Reader>,
}

#[derive(Clone, Copy)]
pub enum Fate {
    /// A producer that leaves its place. Its variable will name the current item.
    Moves,
    /// A `Build` that stays. Its variable will name the number of items.
    Counts,
    /// An `Element` or `Length` that becomes what this list's variable will name.
    Becomes(VarId),
    /// An `Element` that becomes a copy of the block of this list's `Tabulate`.
    Computes(VarId),
    /// The `Length` that a reader counts up to.
    Vanishes,
}

pub enum Reader {
    /// The lists whose `Tabulate` blocks start each round.
    Pulls(Vec<VarId>),
    Receives(Feed),
}

/// The `Build` that drives a reader.
#[derive(Clone, Copy)]
pub struct Feed {
    pub list: VarId,
    /// Whether the reader's index must be kept beside its state.
    pub counts: bool,
    /// The list's length, if code after the reader needs it.
    pub length: Option<VarId>,
}

/// Gives `None` if there is nothing to fuse.
pub fn plan(function: &Function, types: &Types, effects: &Effects, kind: Kind) -> Option<Plan> {
    let mut has_producer = false;
    function.body.each_statement(|statement| has_producer |= Kind::of(&statement.op) == Some(kind));
    if !has_producer {
        return None;
    }
    let mut planner = Planner {
        function,
        types,
        effects,
        kind,
        uses: count_uses(function),
        uses_seen: function.variables.values().map(|_| 0).collect(),
        behaviours: effects.of_statements(function),
        timeline: Timeline::new(),
        place: Place { body: 0, stretch: 0, innermost_loop: None },
        places: 0,
        contents: Contents::default(),
        producers: FxHashMap::default(),
        reads: FxHashMap::default(),
        lengths: FxHashMap::default(),
        equalities: Equalities::default(),
        plan: Plan::default(),
    };
    planner.body(&function.body);
    planner.count_measured_builds();
    Some(planner.plan).filter(|plan| !plan.fates.is_empty())
}

#[derive(Clone, Copy)]
struct Place {
    body: usize,
    /// Two statements share a stretch if the later runs exactly once after the earlier, failures apart.
    stretch: usize,
    innermost_loop: Option<Label>,
}

/// What a piece of code holds, with the producers that will move into it.
#[derive(Clone, Copy, Default)]
struct Contents {
    summary: Summary,
    needs: ListTypes,
    size: usize,
    has_call: bool,
    /// The `Emit`s that belong to the nearest `Build` around the code.
    emits: usize,
}

impl Contents {
    fn add(&mut self, other: Contents) {
        self.summary = self.summary.join(other.summary);
        self.needs = self.needs.union(other.needs);
        self.size += other.size;
        self.has_call |= other.has_call;
        self.emits += other.emits;
    }
}

struct Producer {
    /// The count of a `Tabulate`.
    count: Option<Operand>,
    place: Place,
    end: usize,
    contents: Contents,
    lengths: Vec<VarId>,
    constant_reads: Vec<VarId>,
}

/// An `Element` of a producer's list.
struct Read {
    list: VarId,
    result: VarId,
    innermost_loop: Option<Label>,
}

struct Planner<'a> {
    function: &'a Function,
    types: &'a Types,
    effects: &'a Effects,
    kind: Kind,
    uses: Table<VarId, usize>,
    uses_seen: Table<VarId, usize>,
    behaviours: Table<VarId, Behaviour>,
    timeline: Timeline,
    place: Place,
    /// The last number given to a body or a stretch.
    places: usize,
    /// Of the statement being walked, so far.
    contents: Contents,
    producers: FxHashMap<VarId, Producer>,
    /// By the variable that is their index.
    reads: FxHashMap<VarId, Vec<Read>>,
    /// For each `Length` of a producer's list: the list, and the body that the statement is in.
    lengths: FxHashMap<VarId, (VarId, usize)>,
    equalities: Equalities,
    plan: Plan,
}

impl Planner<'_> {
    fn new_place(&mut self) -> usize {
        self.places += 1;
        self.places
    }

    fn see(&mut self, operand: Operand) {
        if let Operand::Var(variable) = operand {
            self.uses_seen[variable] += 1;
            let held = ListTypes::held_by(self.types, self.function.variables[variable].ty);
            self.contents.needs = self.contents.needs.union(held);
        }
    }

    fn body(&mut self, body: &Body) {
        let mark = self.equalities.mark();
        self.place.body = self.new_place();
        body.statements.iter().for_each(|statement| self.statement(statement));
        body.exit.operands(|&operand| self.see(operand));
        if let Exit::If { then, otherwise, .. } = &body.exit {
            for branch in [then, otherwise] {
                self.place.stretch = self.new_place();
                self.body(branch);
            }
        }
        self.equalities.forget_since(mark);
    }

    fn statement(&mut self, &Statement { result, ref op }: &Statement) {
        // Setting a global cannot be seen from outside, so a failure may pass it.
        let summary = self.effects.of_op(self.function, op);
        self.timeline.record(if matches!(op, Op::SetGlobal(..)) { Summary::default() } else { summary });
        let own = Contents {
            summary,
            needs: ListTypes::default(),
            size: 1,
            has_call: matches!(op, Op::Call(_)),
            emits: usize::from(matches!(op, Op::Emit { .. })),
        };
        let around = mem::replace(&mut self.contents, own);
        op.operands(|&operand| self.see(operand));
        if let Some(block) = op.block() {
            let place = self.place;
            if !matches!(op, Op::Scope(_) | Op::Build { .. }) {
                self.place.stretch = self.new_place();
                self.place.innermost_loop = Some(block.label);
            }
            self.body(&block.body);
            self.place = place;
            if self.behaviours[result].escapes {
                self.place.stretch = self.new_place();
            }
        }
        self.note(result, op);
        self.contents.add(around);
    }

    /// Takes note of a statement whose block has been walked.
    fn note(&mut self, result: VarId, op: &Op) {
        self.equalities.learn(result, op);
        match *op {
            Op::Length(Operand::Var(list)) if let Some(producer) = self.producers.get_mut(&list) => {
                producer.lengths.push(result);
                self.lengths.insert(result, (list, self.place.body));
            }
            Op::Element { list: Operand::Var(list), index }
                if let Some(producer) = self.producers.get_mut(&list) =>
            {
                let innermost_loop = self.place.innermost_loop;
                if let Operand::Var(index) = index {
                    self.reads.entry(index).or_default().push(Read { list, result, innermost_loop });
                } else if innermost_loop == producer.place.innermost_loop {
                    producer.constant_reads.push(result);
                }
            }
            Op::For { count, index, ref block, .. } | Op::Tabulate { count, index, ref block } => {
                let mut reads = self.reads.remove(&index).unwrap_or_default();
                reads.sort_by_key(|read| (self.producers[&read.list].end, read.list));
                for reads in reads.chunk_by(|a, b| a.list == b.list) {
                    match self.kind {
                        Kind::Tabulate => self.pull(result, block.label, count, reads),
                        Kind::Build => self.push(result, op, count, index, reads),
                    }
                }
            }
            _ => {}
        }
        if Kind::of(op) == Some(self.kind) {
            let producer = Producer {
                count: if let Op::Tabulate { count, .. } = *op { Some(count) } else { None },
                place: self.place,
                end: self.timeline.now,
                contents: self.contents,
                lengths: Vec::new(),
                constant_reads: Vec::new(),
            };
            self.producers.insert(result, producer);
        }
        if matches!(op, Op::Build { .. }) {
            self.contents.emits = 0;
        }
    }

    /// Whether the producer may move into the loop that has just ended.
    fn may_move(&self, producer: &Producer) -> bool {
        let Contents { summary: Summary { effect, .. }, needs, size, .. } = producer.contents;
        size <= LARGEST
            && producer.place.innermost_loop == self.place.innermost_loop
            && (effect == Effect::Pure || producer.place.stretch == self.place.stretch)
            && self.timeline.allows_delay(producer.end, effect, needs)
    }

    fn pull(&mut self, reader: VarId, label: Label, count: Operand, reads: &[Read]) {
        let list = reads[0].list;
        let producer = &self.producers[&list];
        let Contents { summary: Summary { effect, .. }, size, has_call, .. } = producer.contents;
        // Running a call once more could double the work at each level of a recursion.
        let may_repeat = effect != Effect::Impure && !has_call && size <= LARGEST_REPEATED;
        let repeats = producer.constant_reads.len();
        if reads.len() + repeats != self.uses[list]
            || repeats > usize::from(may_repeat)
            || !self.may_move(producer)
        {
            return;
        }
        let fates = &mut self.plan.fates;
        if producer.count.is_some_and(|made| self.equalities.holds(made, count)) {
            fates.extend(reads.iter().map(|read| (read.result, Fate::Becomes(list))));
            if let Reader::Pulls(lists) = self.plan.readers.entry(reader).or_insert(Reader::Pulls(Vec::new()))
            {
                lists.push(list);
            }
        } else if let [read] = reads
            && effect == Effect::Pure
            && read.innermost_loop == Some(label)
        {
            // The counts may differ, so an item is computed only where it is known to exist.
            fates.insert(read.result, Fate::Computes(list));
        } else {
            return;
        }
        fates.extend(producer.constant_reads.iter().map(|&read| (read, Fate::Computes(list))));
        fates.insert(list, Fate::Moves);
        self.contents.add(producer.contents);
    }

    fn push(&mut self, reader: VarId, op: &Op, count: Operand, index: VarId, reads: &[Read]) {
        let list = reads[0].list;
        let producer = &self.producers[&list];
        let [length] = producer.lengths[..] else { return };
        let is_needed_later = self.uses[length] > 1;
        let is_for = matches!(op, Op::For { .. });
        let counts = self.uses[index] > reads.len() || is_needed_later && is_for;
        // A sink cannot share a tuple with a counter.
        let can_count = is_for && !matches!(self.types[self.function.variables[reader].ty], Type::Sink(_));
        if count == Operand::Var(length)
            && reads.len() + 1 == self.uses[list]
            && producer.contents.emits == 1
            && self.uses_seen[length] == 1
            && (!is_needed_later || self.lengths[&length].1 == self.place.body)
            && (!counts || can_count)
            && self.may_move(producer)
        {
            self.plan.fates.extend([(list, Fate::Moves), (length, Fate::Vanishes)]);
            self.plan.fates.extend(reads.iter().map(|read| (read.result, Fate::Becomes(list))));
            let feed = Feed { list, counts, length: is_needed_later.then_some(length) };
            self.plan.readers.insert(reader, Reader::Receives(feed));
            self.contents.add(Contents { emits: 0, ..producer.contents });
        }
    }

    fn count_measured_builds(&mut self) {
        for (&list, producer) in &self.producers {
            if self.kind == Kind::Build && producer.lengths.len() == self.uses[list] {
                self.plan.fates.insert(list, Fate::Counts);
                self.plan.fates.extend(producer.lengths.iter().map(|&length| (length, Fate::Becomes(list))));
            }
        }
    }
}
