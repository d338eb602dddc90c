//! Ways to reach the operands and nested bodies of the IR without naming each operation.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{
    Block, Body, Call, Callee, Exit, FuncId, GlobalId, Label, Op, Operand, Program, Statement, VarId,
};
use crate::table::Id;

/// One definition for the shared and the mutable walk, so that the two cannot drift apart.
macro_rules! walks {
    ($operands:ident, $block:ident, $binders:ident, $bodies:ident, $calls:ident, $($mutable:ident)?) => {
        impl Call {
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand)) {
                if let Callee::Closure(closure) = &$($mutable)? self.callee {
                    visit(closure);
                }
                for argument in &$($mutable)? self.arguments {
                    visit(argument);
                }
            }
        }

        impl Op {
            /// Visits the operands of the operation itself, not those of its block.
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand)) {
                match self {
                    Op::Exact(_) | Op::Absurd | Op::Placeholder | Op::Global(_) | Op::Text(_) => {}
                    Op::Scope(_) | Op::Build { .. } | Op::Knot => {}
                    Op::Unary(_, a)
                    | Op::Item(a, _)
                    | Op::VariantOf(a)
                    | Op::Field { value: a, .. }
                    | Op::FunctionName(a)
                    | Op::SetGlobal(_, a)
                    | Op::Delay(a)
                    | Op::Spawn(a)
                    | Op::Fork { closure: a, .. }
                    | Op::Reserve(a)
                    | Op::Length(a)
                    | Op::Tabulate { count: a, .. } => visit(a),
                    Op::Binary(_, a, b)
                    | Op::Fail { message: a, site: b }
                    | Op::Force { lazy: a, site: b }
                    | Op::Tie { knot: a, value: b }
                    | Op::Await { promise: a, site: b }
                    | Op::Element { list: a, index: b }
                    | Op::Prepend { item: a, list: b }
                    | Op::Append { list: a, item: b }
                    | Op::Concat(a, b)
                    | Op::For { count: a, initial: b, .. }
                    | Op::Emit { sink: a, item: b } => [a, b].into_iter().for_each(visit),
                    Op::Checked { left: a, right: b, site: c, .. }
                    | Op::Range { first: a, step: b, count: c }
                    | Op::Slice { list: a, start: b, count: c }
                    | Op::Set { list: a, index: b, item: c } => [a, b, c].into_iter().for_each(visit),
                    Op::Primitive(_, operands)
                    | Op::Trace(_, operands)
                    | Op::Tuple(operands)
                    | Op::Construct { fields: operands, .. }
                    | Op::Closure { captures: operands, .. }
                    | Op::List(operands)
                    | Op::Loop { initial: operands, .. } => {
                        for operand in operands {
                            visit(operand);
                        }
                    }
                    Op::Check { condition, values, site, .. } => {
                        [condition].into_iter().chain(values).chain([site]).for_each(visit)
                    }
                    Op::Call(call) => call.$operands(visit),
                }
            }

            /// Visits the variables that the operation binds for its block.
            pub fn $binders(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? VarId)) {
                match self {
                    Op::Loop { parameters, .. } => {
                        for parameter in parameters {
                            visit(parameter);
                        }
                    }
                    Op::For { index, state, .. } => [index, state].into_iter().for_each(visit),
                    Op::Tabulate { index: a, .. } | Op::Build { sink: a, .. } => visit(a),
                    _ => {}
                }
            }

            pub fn $block(&$($mutable)? self) -> Option<&$($mutable)? Block> {
                match self {
                    Op::Scope(block)
                    | Op::Loop { block, .. }
                    | Op::For { block, .. }
                    | Op::Tabulate { block, .. }
                    | Op::Build { block, .. } => Some(block),
                    _ => None,
                }
            }
        }

        impl Exit {
            /// Visits the operands of the exit itself, not those of its branches.
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand)) {
                match self {
                    Exit::Return(a) | Exit::Break(_, a) | Exit::If { condition: a, .. } => visit(a),
                    Exit::TailCall(call) => call.$operands(visit),
                    Exit::Continue(_, operands) => {
                        for operand in operands {
                            visit(operand);
                        }
                    }
                    Exit::Unreachable => {}
                }
            }
        }

        impl Body {
            /// Visits this body and then every body inside it.
            pub fn $bodies(&$($mutable)? self, visit: &mut impl FnMut(&$($mutable)? Body)) {
                visit(self);
                for statement in &$($mutable)? self.statements {
                    if let Some(block) = statement.op.$block() {
                        block.body.$bodies(visit);
                    }
                }
                if let Exit::If { then, otherwise, .. } = &$($mutable)? self.exit {
                    then.$bodies(visit);
                    otherwise.$bodies(visit);
                }
            }

            /// Visits every call and tail call, at any depth.
            pub fn $calls(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Call)) {
                self.$bodies(&mut |body| {
                    for statement in &$($mutable)? body.statements {
                        if let Op::Call(call) = &$($mutable)? statement.op {
                            visit(call);
                        }
                    }
                    if let Exit::TailCall(call) = &$($mutable)? body.exit {
                        visit(call);
                    }
                });
            }
        }
    };
}

walks!(operands, block, binders, bodies, calls,);
walks!(operands_mut, block_mut, binders_mut, bodies_mut, calls_mut, mut);

impl Body {
    /// Visits every statement at any depth, those of a body before those of the bodies inside it.
    pub fn each_statement(&self, mut visit: impl FnMut(&Statement)) {
        self.bodies(&mut |body| body.statements.iter().for_each(&mut visit));
    }

    pub fn each_statement_mut(&mut self, mut visit: impl FnMut(&mut Statement)) {
        self.bodies_mut(&mut |body| body.statements.iter_mut().for_each(&mut visit));
    }

    /// Visits every operand at any depth.
    pub fn each_operand(&self, mut visit: impl FnMut(&Operand)) {
        self.bodies(&mut |body| {
            body.statements.iter().for_each(|statement| statement.op.operands(&mut visit));
            body.exit.operands(&mut visit);
        });
    }

    /// Visits each body whose exit is no `If`, but nothing that the visitor adds.
    pub fn each_leaf_mut(&mut self, visit: &mut impl FnMut(&mut Body)) {
        for block in self.statements.iter_mut().filter_map(|statement| statement.op.block_mut()) {
            block.body.each_leaf_mut(visit);
        }
        if let Exit::If { then, otherwise, .. } = &mut self.exit {
            then.each_leaf_mut(visit);
            otherwise.each_leaf_mut(visit);
        } else {
            visit(self);
        }
    }

    /// Visits the operations at any depth, but for those on the way to a failure.
    pub fn each_usual_op(&self, visit: &mut impl FnMut(&Op)) {
        if matches!(self.exit, Exit::Unreachable) {
            return;
        }
        for Statement { op, .. } in &self.statements {
            visit(op);
            op.block().inspect(|block| block.body.each_usual_op(visit));
        }
        if let Exit::If { then, otherwise, .. } = &self.exit {
            then.each_usual_op(visit);
            otherwise.each_usual_op(visit);
        }
    }

    /// The variables that it defines at any depth.
    pub fn variables(&self) -> FxHashSet<VarId> {
        let mut variables = FxHashSet::default();
        self.each_statement(|statement| {
            variables.insert(statement.result);
            statement.op.binders(|&binder| _ = variables.insert(binder));
        });
        variables
    }

    pub fn has_loop(&self) -> bool {
        self.statements.iter().any(|Statement { op, .. }| match op {
            Op::Scope(block) | Op::Build { block, .. } => block.body.has_loop(),
            _ => op.block().is_some(),
        }) || matches!(&self.exit, Exit::If { then, otherwise, .. } if then.has_loop() || otherwise.has_loop())
    }

    /// The number of statements and exits at any depth.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.bodies(&mut |body| size += body.statements.len() + 1);
        size
    }

    /// Visits each function that is called or made into a closure, once for each mention.
    pub fn each_function(&self, mut visit: impl FnMut(FuncId)) {
        self.calls(|call| {
            if let Callee::Function(function) = call.callee {
                visit(function);
            }
        });
        self.each_statement(|statement| {
            if let Op::Closure { function, .. } = statement.op {
                visit(function);
            }
        });
    }
}

impl Statement {
    /// Visits the operation and those in its block.
    pub fn each_op(&self, mut visit: impl FnMut(&Op)) {
        visit(&self.op);
        self.op.block().inspect(|block| block.body.each_statement(|statement| visit(&statement.op)));
    }

    /// Visits the operands of the operation and those in its block.
    pub fn each_operand(&self, mut visit: impl FnMut(&Operand)) {
        self.op.operands(&mut visit);
        self.op.block().inspect(|block| block.body.each_operand(visit));
    }

    /// Whether its block may break to this label.
    pub fn leaves_to(&self, label: Label) -> bool {
        let mut leaves = false;
        let mut note = |body: &Body| leaves |= matches!(body.exit, Exit::Break(target, _) if target == label);
        self.op.block().inspect(|block| block.body.bodies(&mut note));
        leaves
    }
}

impl Op {
    /// The variables that it binds, and those that its block defines.
    pub fn inner_variables(&self) -> FxHashSet<VarId> {
        let mut variables = self.block().map(|block| block.body.variables()).unwrap_or_default();
        self.binders(|&binder| _ = variables.insert(binder));
        variables
    }
}

impl Program {
    /// The globals that these functions read, or any that they reach.
    pub fn globals_read_by(&self, mut pending: Vec<FuncId>) -> BTreeSet<GlobalId> {
        let (mut seen, mut globals) = (FxHashSet::default(), BTreeSet::new());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                let body = &self.functions[id].body;
                body.each_function(|callee| pending.push(callee));
                body.each_statement(|statement| {
                    if let Op::Global(global) = statement.op {
                        globals.insert(global);
                    }
                });
            }
        }
        globals
    }

    /// The functions that `main` can reach, itself first.
    pub fn reachable(&self) -> Vec<FuncId> {
        let mut seen = vec![false; self.functions.len()];
        seen[self.main.index()] = true;
        let mut found = vec![self.main];
        let mut next = 0;
        while let Some(&function) = found.get(next) {
            next += 1;
            self.functions[function].body.each_function(|callee| {
                if !std::mem::replace(&mut seen[callee.index()], true) {
                    found.push(callee);
                }
            });
        }
        found
    }
}
