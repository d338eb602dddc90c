//! Type checking: walks the resolved tree and hands its constraints to the solver.
//!
//! The whole program is checked once, which finds the errors and the scheme of each generic
//! definition. Lowering then asks for each instance that it needs, and the definition is checked
//! again with that concrete type, in a [`Frame`] of its own. So there is no substitution of types
//! into trees: an instance's types are simply read off its frame.

mod annotation;
mod call;
mod control;
mod definition;
mod describe;
pub mod exhaustiveness;
mod export;
mod expr;
mod intrinsic;
mod matrix;
mod options;
mod pattern;
mod report;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use vec3_ir::id;
use vec3_ir::table::Table;

use crate::diagnostic::Diagnostic;
use crate::names::tree::{BindingId, NodeId, Program};
use crate::source::{Sources, Span};
use crate::types::{Certainty, Concrete, Effects, Grade, GradeKind, Names, Scheme, Solver, Ty};

id!(FrameId, "frame");

/// What one check of a definition, or of the program, found out.
#[derive(Default)]
pub struct Frame {
    /// The frame in which the definition stands.
    parent: Option<FrameId>,
    bindings: FxHashMap<BindingId, Entry>,
    types: FxHashMap<NodeId, Ty>,
    /// For each comparison, the type that both sides widen to.
    compared: FxHashMap<NodeId, Ty>,
}

#[derive(Clone)]
struct Entry {
    ty: Ty,
    /// Set for a generic definition, whose `ty` is then that of no particular use.
    scheme: Option<Rc<Scheme>>,
}

pub struct Checker<'a> {
    program: &'a Program,
    sources: &'a Sources,
    pub solver: Solver<'a>,
    frames: Table<FrameId, Frame>,
    frame: FrameId,
    /// The effect of the function in hand.
    effect: Grade,
    /// Decided in the first check, so that every instance agrees.
    generic: FxHashSet<BindingId>,
    /// For each of the program's exports.
    pub interfaces: Vec<vec3_ir::export::Export>,
    pub diagnostics: Vec<Diagnostic>,
}

impl FrameId {
    pub const ROOT: FrameId = FrameId(0);
}

pub fn check<'a>(program: &'a Program, sources: &'a Sources, is_entry: bool) -> Checker<'a> {
    let mut solver = Solver::new(&program.data);
    let mut checker = Checker {
        program,
        sources,
        effect: solver.grade(GradeKind::Effect),
        solver,
        frames: Table::from_iter([Frame::default()]),
        frame: FrameId::ROOT,
        generic: FxHashSet::default(),
        interfaces: Vec::new(),
        diagnostics: Vec::new(),
    };
    let reached = program.reached();
    for (binding, kept) in reached.kept {
        let ty = checker.solver.settled(&kept.ty, &kept.effects);
        checker.bind(binding, ty);
    }
    reached.definitions.into_iter().for_each(|definition| checker.definition(definition));
    if is_entry {
        checker.entry_statements(&program.statements);
    } else {
        checker.statements(&program.statements);
    }
    checker.exports(&program.exports);
    checker.report_length_faults();
    checker
}

impl Checker<'_> {
    pub fn is_generic(&self, binding: BindingId) -> bool {
        self.generic.contains(&binding)
    }

    /// The frame that holds the binding, as seen from `frame`.
    pub fn home(&self, mut frame: FrameId, binding: BindingId) -> Option<FrameId> {
        while !self.frames[frame].bindings.contains_key(&binding) {
            frame = self.frames[frame].parent?;
        }
        Some(frame)
    }

    pub fn type_of_node(&self, frame: FrameId, node: NodeId) -> Concrete {
        self.solver.concrete(self.frames[frame].types[&node])
    }

    pub fn type_of_binding(&self, frame: FrameId, binding: BindingId) -> Concrete {
        self.solver.concrete(self.frames[frame].bindings[&binding].ty)
    }

    pub fn compared_type(&self, frame: FrameId, node: NodeId) -> Concrete {
        self.solver.concrete(self.frames[frame].compared[&node])
    }

    /// The type of a binding of the first check, as the user would write it.
    pub fn show_binding(&self, binding: BindingId) -> Option<String> {
        let entry = self.frames[FrameId::ROOT].bindings.get(&binding)?;
        Some(self.solver.show(entry.ty, &mut Names::default()))
    }

    /// A value's own type: unlike a generic one, it can take no other.
    pub fn show_concrete(&mut self, ty: &Concrete) -> String {
        let ty = self.solver.settled(ty, &Effects::Whole(false));
        self.solver.show(ty, &mut Names::default())
    }

    /// The type of an expression of the first check, as the user would write it.
    pub fn show_node(&self, node: NodeId) -> String {
        self.solver.show(self.frames[FrameId::ROOT].types[&node], &mut Names::default())
    }

    pub fn effects(&self, binding: BindingId) -> Effects {
        self.solver.effects(self.frames[FrameId::ROOT].bindings[&binding].ty)
    }

    fn is_first_check(&self) -> bool {
        self.frame == FrameId::ROOT
    }

    fn is_library(&self, span: Span) -> bool {
        self.sources.file(span.file).is_library
    }

    fn entry(&self, binding: BindingId) -> Option<Entry> {
        Some(self.frames[self.home(self.frame, binding)?].bindings[&binding].clone())
    }

    fn bind(&mut self, binding: BindingId, ty: Ty) {
        self.frames[self.frame].bindings.insert(binding, Entry { ty, scheme: None });
    }

    fn record(&mut self, node: NodeId, ty: Ty) -> Ty {
        self.frames[self.frame].types.insert(node, ty);
        ty
    }

    fn with_certainty<T>(&mut self, certainty: Certainty, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.solver.certainty, certainty);
        let result = check(self);
        self.solver.certainty = outer;
        result
    }

    /// Checks code that may not run.
    fn conditionally<T>(&mut self, tests_length: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        let own = if tests_length { Certainty::Guarded } else { Certainty::Sometimes };
        self.with_certainty(self.solver.certainty.max(own), check)
    }
}
