//! The source of the generator's choices, and how a failing program shrinks.
//!
//! Choices form a tree with a node for each statement, expression, pattern and type. A node's choices
//! are hashes of its id, and so are its children's ids. So an edit of one node leaves the rest of the
//! program as it was, and whatever is edited, the generator still makes a well-typed program.

use std::collections::HashMap;
use std::fmt;

use proptest::prelude::Rng;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::generate;
use crate::types::Type;

/// A place in the tree, and how many levels of expressions may still nest under it.
#[derive(Clone, Copy)]
struct Place {
    id: u64,
    depth: u32,
}

#[derive(Clone, Copy)]
enum Edit {
    /// Every choice is 0, which always stands for the simplest alternative. A statement is left out.
    Simplest,
    /// The same choices with no nesting, which often gives a variable.
    Shallow,
    /// A descendant of the same type takes the node's place.
    Hoist(Place),
}

#[derive(Clone, Copy)]
pub struct Cursor {
    place: Place,
    drawn: u64,
    simplest: bool,
    /// The node's index in `Choices::visited`.
    node: usize,
}

struct Node {
    id: u64,
    /// Where its choices came from, which a hoist changes.
    source: Place,
    ty: Option<Type>,
    /// The index after its last descendant.
    end: usize,
}

pub struct Choices {
    edits: HashMap<u64, Edit>,
    cursor: Cursor,
    visited: Vec<Node>,
}

/// The finaliser of SplitMix64. The standard hasher may change between releases, and seeds must not.
pub fn mix(a: u64, b: u64) -> u64 {
    let z = a.wrapping_add(b.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

impl Choices {
    fn new(seed: u64, edits: HashMap<u64, Edit>) -> Choices {
        let place = Place { id: seed, depth: generate::DEPTH };
        Choices { edits, cursor: Cursor { place, drawn: 0, simplest: false, node: 0 }, visited: Vec::new() }
    }

    /// A number that stays the same while other nodes are edited.
    pub fn key(&mut self) -> u64 {
        self.cursor.drawn += 1;
        mix(self.cursor.place.id, self.cursor.drawn)
    }

    pub fn below(&mut self, count: usize) -> usize {
        let key = self.key();
        if self.cursor.simplest { 0 } else { (key % count as u64) as usize }
    }

    pub fn is_simplest(&self) -> bool {
        self.cursor.simplest
    }

    pub fn may_nest(&self) -> bool {
        self.cursor.place.depth > 0
    }

    /// Starts a child, which is an expression if it has a type. `leave` takes the result.
    pub fn enter(&mut self, ty: Option<&Type>) -> Cursor {
        let id = self.key();
        let parent = self.cursor;
        let depth = parent.place.depth.saturating_sub(ty.is_some().into());
        let (place, simplest) = match self.edits.get(&id) {
            None => (Place { id, depth }, parent.simplest),
            Some(Edit::Simplest) => (Place { id, depth: 0 }, true),
            Some(Edit::Shallow) => (Place { id, depth: 0 }, parent.simplest),
            Some(&Edit::Hoist(place)) => (place, parent.simplest),
        };
        self.cursor = Cursor { place, drawn: 0, simplest, node: self.visited.len() };
        self.visited.push(Node { id, source: place, ty: ty.cloned(), end: 0 });
        parent
    }

    pub fn leave(&mut self, parent: Cursor) {
        self.visited[self.cursor.node].end = self.visited.len();
        self.cursor = parent;
    }

    /// The edits worth trying, those of outer nodes first.
    fn candidates(&self) -> Vec<(u64, Edit)> {
        let mut candidates = Vec::new();
        for (index, node) in self.visited.iter().enumerate() {
            candidates.push((node.id, Edit::Simplest));
            if node.ty.is_some() {
                candidates.push((node.id, Edit::Shallow));
                let alike = self.visited[index + 1..node.end].iter().filter(|inner| inner.ty == node.ty);
                candidates.extend(alike.map(|inner| (node.id, Edit::Hoist(inner.source))));
            }
        }
        candidates
    }
}

#[derive(Clone)]
pub struct Program(pub String);

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[derive(Debug)]
pub struct Programs {
    /// In bytes. A C compiler's time grows with it.
    pub longest: usize,
}

impl Strategy for Programs {
    type Tree = Shrinker;
    type Value = Program;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        loop {
            let seed = runner.rng().next_u64();
            let best = Attempt::new(seed, self.longest, HashMap::new());
            if best.text.contains("print") && best.text.len() <= self.longest {
                return Ok(Shrinker {
                    seed,
                    longest: self.longest,
                    best,
                    trial: None,
                    next: 0,
                    improved: false,
                });
            }
        }
    }
}

struct Attempt {
    text: String,
    edits: HashMap<u64, Edit>,
    candidates: Vec<(u64, Edit)>,
}

impl Attempt {
    fn new(seed: u64, longest: usize, edits: HashMap<u64, Edit>) -> Attempt {
        let (text, choices) = generate::program(Choices::new(seed, edits), longest);
        Attempt { text, candidates: choices.candidates(), edits: choices.edits }
    }
}

/// Keeps each edit that shortens the program and still fails, until a whole round finds none.
pub struct Shrinker {
    seed: u64,
    longest: usize,
    best: Attempt,
    trial: Option<Attempt>,
    next: usize,
    improved: bool,
}

impl Shrinker {
    fn propose(&mut self) -> bool {
        self.trial = None;
        loop {
            let Some(&(id, edit)) = self.best.candidates.get(self.next) else {
                if !std::mem::take(&mut self.improved) {
                    return false;
                }
                self.next = 0;
                continue;
            };
            self.next += 1;
            let mut edits = self.best.edits.clone();
            edits.insert(id, edit);
            let trial = Attempt::new(self.seed, self.longest, edits);
            if trial.text.len() < self.best.text.len() {
                self.trial = Some(trial);
                return true;
            }
        }
    }
}

impl ValueTree for Shrinker {
    type Value = Program;

    fn current(&self) -> Program {
        Program(self.trial.as_ref().unwrap_or(&self.best).text.clone())
    }

    fn simplify(&mut self) -> bool {
        if let Some(failed) = self.trial.take() {
            self.best = failed;
            self.improved = true;
        }
        self.propose()
    }

    fn complicate(&mut self) -> bool {
        self.propose()
    }
}
