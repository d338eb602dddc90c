//! Who calls whom, among the functions that `main` reaches.
//!
//! Making a closure counts as an edge, since the closure may be called. The components are found by
//! Tarjan's algorithm, which gives callees before their callers.

use crate::high::{FuncId, Op, Program};
use crate::table::Table;

pub struct CallGraph {
    /// The groups of functions that reach each other, callees first.
    pub components: Vec<Vec<FuncId>>,
    pub nodes: Table<FuncId, Node>,
}

#[derive(Clone, Copy, Default)]
pub struct Node {
    /// The number of direct calls of the function and of closures made from it.
    pub mentions: usize,
    /// The fewest captures of any of its closures; `None` if it is only called directly.
    pub captures: Option<usize>,
    pub mentions_itself: bool,
    /// Whether it reaches itself, perhaps through others.
    pub is_recursive: bool,
}

impl CallGraph {
    pub fn new(program: &Program) -> Self {
        let nodes = program.functions.values().map(|_| Node::default()).collect();
        let mut search = Search {
            program,
            graph: CallGraph { components: Vec::new(), nodes },
            marks: program.functions.values().map(|_| None).collect(),
            stack: Vec::new(),
        };
        search.visit(program.main);
        search.graph
    }

    pub fn bottom_up(&self) -> impl DoubleEndedIterator<Item = FuncId> {
        self.components.iter().flatten().copied()
    }
}

/// The mark of a function whose component is complete.
const FINISHED: usize = usize::MAX;

struct Search<'a> {
    program: &'a Program,
    graph: CallGraph,
    /// Each visited function's position on `stack`, or `FINISHED`.
    marks: Table<FuncId, Option<usize>>,
    stack: Vec<FuncId>,
}

impl Search<'_> {
    /// Gives the lowest position on the stack that the function reaches.
    fn visit(&mut self, id: FuncId) -> usize {
        let position = self.stack.len();
        self.marks[id] = Some(position);
        self.stack.push(id);
        let body = &self.program.functions[id].body;
        body.each_statement(|statement| {
            if let Op::Closure { function, captures } = &statement.op {
                let fewest = &mut self.graph.nodes[*function].captures;
                *fewest = Some(fewest.map_or(captures.len(), |fewest| fewest.min(captures.len())));
            }
        });
        let mut callees = Vec::new();
        body.each_function(|callee| callees.push(callee));
        let mut lowest = position;
        for callee in callees {
            self.graph.nodes[callee].mentions += 1;
            self.graph.nodes[callee].mentions_itself |= callee == id;
            lowest = lowest.min(self.marks[callee].unwrap_or_else(|| self.visit(callee)));
        }
        if lowest == position {
            let component: Vec<_> = self.stack.drain(position..).rev().collect();
            for &member in &component {
                self.marks[member] = Some(FINISHED);
                let node = &mut self.graph.nodes[member];
                node.is_recursive = node.mentions_itself || component.len() > 1;
            }
            self.graph.components.push(component);
        }
        lowest
    }
}
