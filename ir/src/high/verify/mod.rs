//! Checks the rules of the upper IR in every function that `main` reaches.
//!
//! This file follows control: what is in scope, where an exit may go, and that each sink is used
//! exactly once on every path. `typing` checks the types of each operation.

mod typing;

use std::mem;

use super::print::Printer;
use super::{Block, Body, Exit, Function, Label, Op, Operand, Program, Statement, Type, TypeId, VarId};
use crate::table::Table;

type Verdict<T = ()> = Result<T, String>;

/// Gives the first broken rule, with the function and the statement that break it.
pub fn verify(program: &Program) -> Result<(), String> {
    let main = &program.functions[program.main];
    if !main.parameters.is_empty() || main.result != TypeId::UNIT {
        return Err("`main` must take nothing and return ()".into());
    }
    for id in program.reachable() {
        let function = &program.functions[id];
        let mut verifier = Verifier {
            program,
            function,
            is_main: id == program.main,
            variables: function.variables.values().map(|_| Visibility::Undefined).collect(),
            visible: Vec::new(),
            labels: function.labels.values().map(|()| Visibility::Undefined).collect(),
            targets: function.labels.values().map(|()| None).collect(),
            enclosure: None,
            in_loop: false,
            sinks: Some(Vec::new()),
        };
        let name = verifier.printer().function_name(id);
        let parameters = function.parameters.iter().try_for_each(|&parameter| verifier.define(parameter));
        parameters
            .and_then(|()| verifier.body(&function.body))
            .map_err(|problem| format!("in {name}: {problem}"))?;
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Visibility {
    Undefined,
    Visible,
    Ended,
}

/// The sinks that still wait for their one use, in order; `None` at a point that no run reaches.
type Sinks = Option<Vec<VarId>>;

/// What the exits to a label must satisfy.
struct Target {
    value: TypeId,
    /// The types that a `Continue` carries, for a `Loop`.
    parameters: Option<Vec<TypeId>>,
    enclosure: Option<Label>,
    sinks_at_continue: Sinks,
    sinks_at_break: Sinks,
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    is_main: bool,
    variables: Table<VarId, Visibility>,
    visible: Vec<VarId>,
    labels: Table<Label, Visibility>,
    targets: Table<Label, Option<Target>>,
    /// The innermost `For`, `Tabulate` or `Build`, which no exit may leave.
    enclosure: Option<Label>,
    in_loop: bool,
    sinks: Sinks,
}

fn require(holds: bool, problem: &str) -> Verdict {
    if holds { Ok(()) } else { Err(problem.into()) }
}

impl<'a> Verifier<'a> {
    fn printer(&self) -> Printer<'a> {
        Printer { program: self.program, function: self.function }
    }

    fn is_sink(&self, variable: VarId) -> bool {
        matches!(self.program.types[self.function.variables[variable].ty], Type::Sink(_))
    }

    fn define(&mut self, variable: VarId) -> Verdict {
        if mem::replace(&mut self.variables[variable], Visibility::Visible) != Visibility::Undefined {
            return Err(format!("{} is defined twice", self.printer().variable(variable)));
        }
        self.visible.push(variable);
        if self.is_sink(variable)
            && let Some(sinks) = &mut self.sinks
        {
            sinks.push(variable);
        }
        Ok(())
    }

    fn hide_from(&mut self, mark: usize) {
        for variable in self.visible.drain(mark..) {
            self.variables[variable] = Visibility::Ended;
        }
    }

    fn read(&mut self, operand: Operand) -> Verdict {
        let Operand::Var(variable) = operand else { return Ok(()) };
        let printer = self.printer();
        if self.variables[variable] != Visibility::Visible {
            return Err(format!("{} is not in scope", printer.variable(variable)));
        }
        if self.is_sink(variable)
            && let Some(sinks) = &mut self.sinks
        {
            let Some(position) = sinks.iter().position(|&sink| sink == variable) else {
                let name = printer.variable(variable);
                return Err(format!("the sink {name} is used twice, or belongs to another build"));
            };
            sinks.remove(position);
        }
        Ok(())
    }

    fn body(&mut self, body: &Body) -> Verdict {
        let mark = self.visible.len();
        for statement in &body.statements {
            self.statement(statement)?;
        }
        self.exit(&body.exit)
            .map_err(|problem| format!("`{}`: {problem}", self.printer().exit(&body.exit)))?;
        if let Exit::If { then, otherwise, .. } = &body.exit {
            let sinks = self.sinks.clone();
            self.body(then)?;
            self.sinks = sinks;
            self.body(otherwise)?;
        }
        self.hide_from(mark);
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Verdict {
        let printer = self.printer();
        let blame = |problem| format!("`{}`: {problem}", printer.statement(statement));
        let ty = self.function.variables[statement.result].ty;
        let mut reads = Ok(());
        statement.op.operands(|&operand| reads = mem::replace(&mut reads, Ok(())).and(self.read(operand)));
        reads.and_then(|()| self.operation(&statement.op, ty)).map_err(blame)?;
        if let Some(block) = statement.op.block() {
            self.block(&statement.op, block, ty, blame)?;
        }
        if ty == TypeId::NEVER || matches!(statement.op, Op::Absurd) {
            self.sinks = None;
        }
        self.define(statement.result).map_err(blame)
    }

    fn block(&mut self, op: &Op, block: &Block, ty: TypeId, blame: impl Fn(String) -> String) -> Verdict {
        if mem::replace(&mut self.labels[block.label], Visibility::Visible) != Visibility::Undefined {
            return Err(blame("the label is defined twice".into()));
        }
        let (mark, enclosure, in_loop) = (self.visible.len(), self.enclosure, self.in_loop);
        let encloses = !matches!(op, Op::Scope(_) | Op::Loop { .. });
        let sinks_outside = self.sinks.clone();
        if encloses {
            self.enclosure = Some(block.label);
            self.sinks.iter_mut().for_each(Vec::clear);
        }
        self.in_loop |= !matches!(op, Op::Scope(_) | Op::Build { .. });
        let type_of = |variable: &VarId| self.function.variables[*variable].ty;
        self.targets[block.label] = Some(Target {
            value: match op {
                Op::Tabulate { .. } => self.program.types.element(ty),
                Op::Build { sink, .. } => type_of(sink),
                _ => ty,
            },
            parameters: match op {
                Op::Loop { parameters, .. } => Some(parameters.iter().map(type_of).collect()),
                _ => None,
            },
            enclosure: self.enclosure,
            sinks_at_continue: self.sinks.clone(),
            sinks_at_break: encloses.then(Vec::new),
        });
        let mut binders = Vec::new();
        op.binders(|&binder| binders.push(binder));
        binders.into_iter().try_for_each(|binder| self.define(binder)).map_err(blame)?;
        self.body(&block.body)?;
        self.hide_from(mark);
        let target = self.targets[block.label].take().expect("a target lasts as long as its block");
        self.sinks = if encloses { sinks_outside } else { target.sinks_at_break };
        (self.enclosure, self.in_loop) = (enclosure, in_loop);
        Ok(())
    }

    fn exit(&mut self, exit: &Exit) -> Verdict {
        let mut reads = Ok(());
        exit.operands(|&operand| reads = mem::replace(&mut reads, Ok(())).and(self.read(operand)));
        reads?;
        let sinks = self.sinks.clone();
        match exit {
            Exit::Return(_) | Exit::TailCall(_) if self.enclosure.is_some() => {
                Err("it leaves a for, tabulate or build".into())
            }
            Exit::Return(value) => self.expect(*value, self.function.result),
            Exit::TailCall(call) => self.same(self.call(call)?, self.function.result),
            Exit::Break(label, value) => {
                let target = self.target(*label)?;
                let ty = target.value;
                agree(&mut target.sinks_at_break, sinks)?;
                self.expect(*value, ty)
            }
            Exit::Continue(label, values) => {
                let target = self.target(*label)?;
                let parameters = target.parameters.clone().ok_or("the label is not a loop's")?;
                agree(&mut target.sinks_at_continue, sinks)?;
                self.expect_all(values, &parameters)
            }
            Exit::If { condition, .. } => self.expect(*condition, TypeId::BOOL),
            Exit::Unreachable => Ok(()),
        }
    }

    fn target(&mut self, label: Label) -> Verdict<&mut Target> {
        let target = self.targets[label].as_mut().ok_or("the label does not enclose it")?;
        require(target.enclosure == self.enclosure, "it leaves a for, tabulate or build")?;
        Ok(target)
    }
}

/// Paths that meet must have used the same sinks.
fn agree(expected: &mut Sinks, found: Sinks) -> Verdict {
    let Some(found) = found else { return Ok(()) };
    let expected = expected.get_or_insert_with(|| found.clone());
    require(*expected == found, "a sink is not used exactly once on this path")
}
