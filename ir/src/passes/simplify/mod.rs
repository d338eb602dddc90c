//! Rebuilds a function in one walk from front to back, using what is known at each point.
//!
//! This file straightens control: constant branches, scopes with one way out, jumps to jumps, and code
//! that no run reaches. `values`, `literals` and `arithmetic` fold single operations, and `facts` holds
//! what is known: copies, operations already computed, conditions and the bounds of ints. Nothing ever moves
//! earlier, so an unchecked operation stays behind its check. Statements that fall out of use are left to
//! `dead_code`.
//!
//! An `If` with a branch that only fails becomes a *guard*, `scope l { if c { fail } else { break l } }`,
//! with the other branch after it. That keeps the ordinary path in one row, which `fuse` needs.

mod arithmetic;
mod counters;
mod facts;
mod literals;
mod unroll;
mod values;

use std::mem;

use rustc_hash::FxHashMap;
use vec3_runtime::Effect;

pub use self::arithmetic::shift;
use self::facts::{Facts, Key};
use super::edit;
use crate::analysis::{Bounds, Effects, ListTypes};
use crate::high::{
    Block, Body, Call, Callee, Exit, FuncId, Function, Label, Op, Operand, Program, Statement, TypeId, Unary,
    VarId,
};

pub fn function(program: &mut Program, effects: &Effects, id: FuncId) {
    let mut function = edit::detach(program, id);
    let body = mem::take(&mut function.body);
    let mut simplifier = Simplifier {
        program,
        effects,
        function,
        facts: Facts::default(),
        definitions: FxHashMap::default(),
        targets: FxHashMap::default(),
        shortcuts: FxHashMap::default(),
        output: Vec::new(),
    };
    let body = simplifier.nested(body, |_| {});
    program.functions[id] = Function { body, ..simplifier.function };
}

/// The exits to a label in the output so far.
#[derive(Clone, Copy, Default)]
struct Target {
    breaks: usize,
    continues: usize,
}

struct Simplifier<'a> {
    program: &'a Program,
    effects: &'a Effects,
    function: Function,
    facts: Facts,
    /// The operations that folding looks through. Their operands are in scope wherever their result is.
    definitions: FxHashMap<VarId, Op>,
    targets: FxHashMap<Label, Target>,
    /// For a scope that only an exit follows: its result, and that exit, which replaces its breaks.
    shortcuts: FxHashMap<Label, (VarId, Exit)>,
    /// The finished statements of the current body and of those around it.
    output: Vec<Statement>,
}

impl Simplifier<'_> {
    /// Simplifies a body with facts of its own, of which `enter` gives the first.
    fn nested(&mut self, body: Body, enter: impl FnOnce(&mut Self)) -> Body {
        let (mark, start) = (self.facts.mark(), self.output.len());
        enter(self);
        let exit = self.body(body);
        self.facts.forget_since(mark);
        Body { statements: self.output.split_off(start), exit }
    }

    /// Adds the body's statements to the output and gives its exit.
    fn body(&mut self, Body { mut statements, exit }: Body) -> Exit {
        let is_jump = !matches!(exit, Exit::If { .. } | Exit::TailCall(_));
        let last = statements.pop_if(|last| is_jump && matches!(last.op, Op::Scope(_)));
        for Statement { result, op } in statements {
            if let Some(exit) = self.statement(result, op) {
                return exit;
            }
        }
        match (last, exit) {
            (Some(Statement { result, op: Op::Scope(block) }), exit) => {
                let exit = self.take_shortcut(exit);
                self.shortcuts.insert(block.label, (result, exit));
                self.body(block.body)
            }
            (_, Exit::If { condition, then, otherwise }) => self.branch(condition, *then, *otherwise),
            (_, exit) => self.jump(exit),
        }
    }

    fn take_shortcut(&self, exit: Exit) -> Exit {
        let Exit::Break(label, value) = exit else { return exit };
        let Some((result, shortcut)) = self.shortcuts.get(&label) else { return exit };
        let mut exit = shortcut.clone();
        exit.operands_mut(|operand| {
            if *operand == Operand::Var(*result) {
                *operand = value;
            }
        });
        exit
    }

    fn jump(&mut self, exit: Exit) -> Exit {
        let mut exit = self.take_shortcut(exit);
        exit.operands_mut(|operand| *operand = self.resolve(*operand));
        match &mut exit {
            Exit::Break(label, _) => self.targets.entry(*label).or_default().breaks += 1,
            Exit::Continue(label, _) => self.targets.entry(*label).or_default().continues += 1,
            Exit::TailCall(call) => self.make_direct(call),
            _ => {}
        }
        exit
    }

    fn branch(&mut self, condition: Operand, then: Body, otherwise: Body) -> Exit {
        let condition = self.resolve(condition);
        if let Operand::Bool(truth) = condition {
            return self.body(if truth { then } else { otherwise });
        }
        if let Some(&Op::Unary(Unary::Not, opposite)) = self.definition(condition) {
            return self.branch(opposite, otherwise, then);
        }
        // The branch that may be a guard's goes first, so that the other keeps its facts.
        let truth = !matches!(otherwise.exit, Exit::Unreachable);
        let (first, second) = if truth { (then, otherwise) } else { (otherwise, then) };
        let first = self.nested(first, |this| this.assume(condition, truth));
        if matches!(first.exit, Exit::Unreachable) {
            self.guard(condition, truth, first);
            return self.body(second);
        }
        let second = self.nested(second, |this| this.assume(condition, !truth));
        if matches!(second.exit, Exit::Unreachable) {
            self.guard(condition, !truth, second);
            self.output.extend(first.statements);
            return first.exit;
        }
        let (then, otherwise) = if truth { (first, second) } else { (second, first) };
        self.choose(condition, then, otherwise)
    }

    /// Runs `failing`, which does not come back, if the condition has this truth.
    fn guard(&mut self, condition: Operand, truth: bool, failing: Body) {
        if !failing.statements.is_empty() {
            let label = self.function.labels.push(());
            let passing = edit::jump(Exit::Break(label, Operand::Unit));
            let (then, otherwise) = if truth { (failing, passing) } else { (passing, failing) };
            let body = edit::jump(Exit::If { condition, then: then.into(), otherwise: otherwise.into() });
            edit::push(&mut self.function, &mut self.output, TypeId::UNIT, Op::Scope(Block { label, body }));
        }
        self.assume(condition, !truth);
    }

    /// The `If` of two finished branches, or one break if they differ at most in the bool that they give.
    fn choose(&mut self, condition: Operand, then: Body, otherwise: Body) -> Exit {
        if let (&Exit::Break(label, a), &Exit::Break(other, b)) = (&then.exit, &otherwise.exit)
            && label == other
            && then.statements.is_empty()
            && otherwise.statements.is_empty()
            && let Some(value) = match (a, b) {
                _ if a == b => Some(a),
                (Operand::Bool(true), Operand::Bool(false)) => Some(condition),
                (Operand::Bool(false), Operand::Bool(true)) => {
                    Some(self.emit(TypeId::BOOL, Op::Unary(Unary::Not, condition)))
                }
                _ => None,
            }
        {
            self.targets.entry(label).or_default().breaks -= 1;
            return Exit::Break(label, value);
        }
        Exit::If { condition, then: then.into(), otherwise: otherwise.into() }
    }

    /// Gives the body's exit if no run gets past the statement.
    fn statement(&mut self, result: VarId, mut op: Op) -> Option<Exit> {
        op.operands_mut(|operand| *operand = self.resolve(*operand));
        let mut goes_on = self.function.variables[result].ty != TypeId::NEVER;
        match op {
            Op::Absurd => goes_on = false,
            Op::Scope(block) => return self.scope(result, block),
            Op::Loop { parameters, initial, block } => {
                return self.repeat(result, parameters, initial, block);
            }
            Op::For { count: Operand::Int(0), initial, .. } => self.replace(result, initial),
            Op::For { count: Operand::Int(1), index, state, initial, block } => {
                self.replace(index, Operand::Int(0));
                self.replace(state, initial);
                return self.scope(result, block);
            }
            Op::Tabulate { count: Operand::Int(0), .. } => self.value(result, Op::List(Vec::new())),
            Op::For { count, index, ref mut block, .. } | Op::Tabulate { count, index, ref mut block } => {
                block.body = self.nested(mem::take(&mut block.body), |this| this.assume_index(index, count));
                if self.is_worth_unrolling(&op) {
                    return self.unroll(result, op);
                }
                self.keep(result, op);
            }
            Op::Build { ref mut block, .. } => {
                block.body = self.nested(mem::take(&mut block.body), |_| {});
                self.keep(result, op);
            }
            _ => {
                goes_on &= !matches!(op, Op::Check { condition: Operand::Bool(false), .. });
                self.value(result, op);
            }
        }
        (!goes_on).then_some(Exit::Unreachable)
    }

    fn scope(&mut self, result: VarId, Block { label, body }: Block) -> Option<Exit> {
        let (mark, start) = (self.facts.mark(), self.output.len());
        let exit = self.body(body);
        match (self.targets.remove(&label).unwrap_or_default().breaks, exit) {
            (0, exit) => return Some(exit),
            (1, Exit::Break(target, value)) if target == label => self.replace(result, value),
            (_, exit) => {
                self.facts.forget_since(mark);
                let body = Body { statements: self.output.split_off(start), exit };
                self.keep(result, Op::Scope(Block { label, body }));
            }
        }
        None
    }

    fn repeat(
        &mut self,
        result: VarId,
        parameters: Vec<VarId>,
        initial: Vec<Operand>,
        block: Block,
    ) -> Option<Exit> {
        let counters = counters::rising(&parameters, &block);
        let body = self.nested(block.body, |this| {
            for position in counters {
                let least = this.facts.bounds(initial[position]).low;
                this.facts.narrow(parameters[position].into(), Bounds::at_least(least));
            }
        });
        let block = Block { label: block.label, body };
        let Target { breaks, continues } = self.targets.remove(&block.label).unwrap_or_default();
        if continues > 0 {
            self.keep(result, Op::Loop { parameters, initial, block });
        } else {
            for (result, value) in parameters.into_iter().zip(initial) {
                let op = edit::alias(&mut self.function, value);
                self.keep(result, op);
            }
            self.keep(result, Op::Scope(block));
        }
        (breaks == 0).then_some(Exit::Unreachable)
    }

    /// Handles an operation without a block, whose operands are resolved.
    fn value(&mut self, result: VarId, mut op: Op) {
        if let Op::Call(call) = &mut op {
            self.make_direct(call);
        }
        if let Some(value) = self.fold(&op, self.function.variables[result].ty) {
            return self.replace(result, value);
        }
        if let Some(key) = Key::of(&op, &self.function).or_else(|| self.key_of_call(result, &op)) {
            if let Some(value) = self.facts.computed(&key) {
                return self.replace(result, value);
            }
            self.facts.remember(key, Operand::Var(result));
        }
        self.keep(result, op);
    }

    fn key_of_call(&self, result: VarId, op: &Op) -> Option<Key> {
        let Op::Call(Call { callee: Callee::Function(callee), arguments, .. }) = op else { return None };
        let held = ListTypes::held_by(&self.program.types, self.function.variables[result].ty);
        let values = arguments.iter().filter(|&&each| self.function.type_of(each) != TypeId::SITE);
        let is_writer = |&each: &Operand| self.function.type_of(each) == TypeId::WRITER;
        let is_repeatable = self.effects.of_function(*callee).effect != Effect::Impure;
        (is_repeatable && held.is_empty() && !arguments.iter().chain([&result.into()]).any(is_writer))
            .then(|| Key::Call(*callee, values.copied().collect()))
    }

    /// Adds a new operation, or gives the value that it folds to.
    fn emit(&mut self, ty: TypeId, mut op: Op) -> Operand {
        let result = edit::new_variable(&mut self.function, ty);
        op.operands_mut(|operand| *operand = self.resolve(*operand));
        self.value(result, op);
        self.resolve(Operand::Var(result))
    }

    fn keep(&mut self, result: VarId, op: Op) {
        self.learn(result, &op);
        self.output.push(Statement { result, op });
    }

    fn replace(&mut self, variable: VarId, value: Operand) {
        let value = self.resolve(value);
        if let Operand::Var(other) = value
            && self.function.variables[other].name.is_none()
        {
            self.function.variables[other].name = self.function.variables[variable].name.clone();
        }
        self.facts.replace(variable, value);
    }

    fn resolve(&self, operand: Operand) -> Operand {
        if self.function.type_of(operand) == TypeId::UNIT {
            Operand::Unit
        } else {
            self.facts.resolve(operand)
        }
    }

    fn definition(&self, operand: Operand) -> Option<&Op> {
        let Operand::Var(variable) = operand else { return None };
        self.definitions.get(&variable)
    }
}
