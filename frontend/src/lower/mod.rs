//! Lowering: from the checked tree to the upper IR, one function for each instance that is reached.
//!
//! Every widening that the checker allowed becomes explicit here, and so do printing, comparing
//! and element-wise arithmetic, which are written out for each concrete type. The output is naive;
//! making it fast is the passes' job.

mod arithmetic;
mod bindings;
mod cast;
mod compare;
mod control;
mod dynamic;
mod emit;
mod export;
mod expr;
mod intrinsic;
mod layout;
mod lift;
mod options;
mod pattern;
mod quotient;
mod session;
mod short;
mod suspend;
mod widen;
mod write;

use std::collections::{BTreeMap, VecDeque};
use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use vec3_ir::HIDDEN;
use vec3_ir::high::{
    self, Builder, Exit, FuncId, Global, GlobalId, Identity, Operand, SiteId, TypeId, Types, VarId,
};
use vec3_ir::table::{Id, Table};

use self::bindings::{Instance, Place, Request, Slot, SlotId};
use self::write::Style;
use crate::check::{Checker, FrameId};
use crate::diagnostic::Diagnostic;
use crate::goal::Goal;
use crate::language::Language;
use crate::names::tree::{BindingId, DataId, Expr, Kept, Program};
use crate::source::{Sources, Span};
use crate::types::Concrete;

#[derive(Clone)]
struct Value {
    operand: Operand,
    ty: Concrete,
}

/// A function that is written for a type, not by the user.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Derived {
    Widen(Concrete, Concrete),
    Equal(Concrete),
    Order(Concrete),
    Write(Concrete, Style),
    WholePower,
}

/// The function that is being built.
struct Current {
    id: FuncId,
    builder: Builder,
    /// The variables that stand for other functions' slots.
    captured: Vec<(SlotId, VarId)>,
    context: Context,
}

/// What a lambda takes over from the function around it.
#[derive(Clone, Copy)]
struct Context {
    frame: FrameId,
    /// In a library function, the place in the user's code that called it.
    caller: Option<SlotId>,
    /// The user's mention that led to this instance.
    first_use: Span,
    /// Inside a generic definition, which reads top-level values as globals.
    is_in_definition: bool,
}

struct Lowerer<'a> {
    program: &'a Program,
    sources: &'a Sources,
    checker: Checker<'a>,
    current: Current,

    types: Types,
    data_layouts: FxHashMap<(DataId, Vec<TypeId>), TypeId>,
    /// Each with what it captures directly. Empty until it has been built.
    functions: Table<FuncId, Option<lift::Built>>,
    globals: Table<GlobalId, Global>,
    sites: Table<SiteId, high::Site>,
    site_ids: FxHashMap<Span, SiteId>,

    places: FxHashMap<(FrameId, BindingId), Place<'a>>,
    slots: Table<SlotId, Slot>,
    instances: FxHashMap<(FrameId, BindingId, Concrete), Instance>,
    instance_counts: FxHashMap<BindingId, usize>,
    requests: VecDeque<Request<'a>>,
    /// Generic values that must be computed even if nothing uses them, since they may fail.
    obligatory: Vec<(FrameId, BindingId)>,
    derived: FxHashMap<Derived, FuncId>,
    /// For each name whose value comes from a truncating division, that division.
    quotients: FxHashMap<(FrameId, BindingId), Span>,
    warnings: BTreeMap<Span, Diagnostic>,
    /// Set for an entry of a session.
    kept: Option<Vec<(BindingId, Kept)>>,
}

/// An entry of a session, with the values that it leaves for later ones.
pub type Lowered = (high::Program, Vec<(BindingId, Kept)>);

pub fn lower<'a>(
    program: &'a Program,
    sources: &'a Sources,
    checker: Checker<'a>,
    goal: Goal,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Lowered> {
    let (is_entry, mut exports) = (matches!(goal, Goal::Entry { .. }), Vec::new());
    let main = FuncId::new(0);
    let context =
        Context { frame: FrameId::ROOT, caller: None, first_use: Span::default(), is_in_definition: false };
    let mut lowerer = Lowerer {
        program,
        sources,
        checker,
        current: Current { id: main, builder: Builder::default(), captured: Vec::new(), context },
        types: Types::default(),
        data_layouts: FxHashMap::default(),
        functions: Table::from_iter([None]),
        globals: Table::default(),
        sites: Table::default(),
        site_ids: FxHashMap::default(),
        places: FxHashMap::default(),
        slots: Table::default(),
        instances: FxHashMap::default(),
        instance_counts: FxHashMap::default(),
        requests: VecDeque::new(),
        obligatory: Vec::new(),
        derived: FxHashMap::default(),
        quotients: FxHashMap::default(),
        warnings: BTreeMap::new(),
        kept: is_entry.then(Vec::new),
    };
    lowerer.build(main, "main".into(), Identity::Named, TypeId::UNIT, context, |this| {
        this.recall(program.reached());
        this.statements(&program.statements);
        if matches!(goal, Goal::IrWithExports | Goal::Library | Goal::Types) {
            exports = this.exports();
        }
        Exit::Return(Operand::Unit)
    });
    lowerer.build_instances().map_err(|errors| diagnostics.extend(errors)).ok()?;
    let Lowerer { types, functions, globals, sites, slots, kept, warnings, .. } = lowerer;
    diagnostics.extend(warnings.into_values());
    let functions = lift::lift(functions, slots);
    Some((
        high::Program { types, functions, globals, sites, main, is_entry, exports },
        kept.unwrap_or_default(),
    ))
}

impl Lowerer<'_> {
    fn build(
        &mut self,
        id: FuncId,
        name: Rc<str>,
        identity: Identity,
        result: TypeId,
        context: Context,
        body: impl FnOnce(&mut Self) -> Exit,
    ) {
        let fresh = Current { id, builder: Builder::default(), captured: Vec::new(), context };
        let outer = mem::replace(&mut self.current, fresh);
        let exit = body(self);
        let Current { builder, captured, .. } = mem::replace(&mut self.current, outer);
        self.functions[id] = Some((builder.finish(name, identity, result, exit), captured));
    }

    /// Makes a stack overflow in a function that has been built blame the user's code.
    fn place_function(&mut self, id: FuncId, span: Span, first_use: Span) {
        let home = self.sources.file(span.file);
        if self.program.is_translated
            && home.is_library
            && Language::of_file(home.name.as_ref()).is_none()
            && let Some((function, _)) = &mut self.functions[id]
        {
            (function.name, function.identity) =
                (format!("{HIDDEN}{}", function.name).into(), Identity::Anonymous);
        }
        let Some(span) = [span, first_use].into_iter().find(|&span| !self.is_library(span)) else { return };
        let site = self.site_at(span);
        if let (Some((function, _)), Operand::Site(site)) = (&mut self.functions[id], site) {
            function.site = Some(site);
        }
    }

    /// Builds the function when it is first asked for. It may call itself.
    fn derive(&mut self, derived: Derived, result: TypeId, body: impl FnOnce(&mut Self) -> Exit) -> FuncId {
        if let Some(&known) = self.derived.get(&derived) {
            return known;
        }
        let (name, identity) = match derived {
            Derived::Widen(Concrete::Function(_), _) => ("widened", Identity::Wrapper),
            Derived::Widen(..) => ("widen", Identity::Anonymous),
            Derived::Equal(_) => ("equal", Identity::Named),
            Derived::Order(_) => ("order", Identity::Named),
            Derived::Write(..) => ("write", Identity::Named),
            Derived::WholePower => ("power", Identity::Named),
        };
        let id = self.functions.push(None);
        self.derived.insert(derived, id);
        self.build(id, name.into(), identity, result, self.current.context, body);
        id
    }

    fn type_of(&self, expr: &Expr) -> Concrete {
        self.checker.type_of_node(self.current.context.frame, expr.id)
    }

    fn is_library(&self, span: Span) -> bool {
        self.sources.file(span.file).is_library
    }

    /// The place that a failure at `span` blames: in library code, that is the user's call.
    fn site(&mut self, mut span: Span) -> Operand {
        if self.is_library(span) {
            match self.current.context.caller {
                Some(caller) => return self.read_slot(caller),
                None => span = self.current.context.first_use,
            }
        }
        self.site_at(span)
    }

    /// If the expression has just made a whole list, a lack of memory for that blames it.
    fn place_list(&mut self, span: Span) {
        let is_own = |caller| self.slots[caller].owner == self.current.id;
        // No closure should capture its caller's site for this alone.
        if let Some(list) = self.current.builder.unplaced_list()
            && (!self.is_library(span) || self.current.context.caller.is_some_and(is_own))
        {
            self.current.builder.variables[list].site = Some(self.site(span));
        }
    }

    fn site_at(&mut self, span: Span) -> Operand {
        let site =
            self.site_ids.entry(span).or_insert_with(|| self.sites.push(describe_site(self.sources, span)));
        Operand::Site(*site)
    }
}

fn describe_site(sources: &Sources, span: Span) -> high::Site {
    /// How many characters of a long line are kept before the start of the span, and from it on.
    const REACH: usize = 100;
    let file = sources.file(span.file);
    let position = file.position(span.start);
    let line = file.line_range(position.line);
    let start = (span.start as usize).clamp(line.start, line.end);
    let first = file.text[line.start..start]
        .char_indices()
        .nth_back(REACH)
        .map_or(line.start, |(at, _)| line.start + at);
    let last = file.text[start..line.end].char_indices().nth(REACH).map_or(line.end, |(at, _)| start + at);
    high::Site {
        file: file.name.as_str().into(),
        line: position.line as u32,
        column: position.column as u32,
        width: file.text[start..(span.end as usize).clamp(start, last)].chars().count() as u32,
        excerpt: file.text[first..last].into(),
        excerpt_offset: file.text[first..start].chars().count() as u32,
    }
}
