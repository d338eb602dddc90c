//! Makes a function's twin: a copy with the same types that hands each float operation to the tape.
//!
//! The runtime may abandon a trace. A twin asks it whether to go on at its start, in each round of a
//! loop, after each call or look at a float, and before any failure or effect. If not, it returns
//! a placeholder, which its caller never reads.

use std::mem;

use vec3_runtime::{Effect, Kind};

use super::Twins;
use super::operations::recognise;
use crate::high::{
    Binary, Block, Body, Call, Callee, Checked, Comparison, Exit, FuncId, Function, Op, Operand, Primitive,
    Program, Statement, Type, TypeId, Types, VarId,
};
use crate::passes::edit;

const HARMLESS: Operand = Operand::Bool(true);
const HARMFUL: Operand = Operand::Bool(false);

/// The primitives that a twin replaces by others of the same signature.
const RULES: &[(Primitive, Primitive)] = &[
    (Primitive::FloatAntiderivative, Primitive::TraceAntiderivative),
    (Primitive::FloatLog, Primitive::TraceLog),
    (Primitive::FloatRoot, Primitive::TraceRoot),
    (Primitive::FloatUnvaried, Primitive::TraceUnvaried),
    (Primitive::FloatVaries, Primitive::TraceVaries),
    (Primitive::FloatWatch, Primitive::TraceWatch),
    (Primitive::FormulaAt, Primitive::TraceFormulaAt),
    (Primitive::MatrixDeterminant, Primitive::TraceDeterminant),
    (Primitive::MatrixMultiply, Primitive::TraceMultiply),
    (Primitive::MatrixSolve, Primitive::TraceSolve),
];

pub fn make(program: &mut Program, twins: &mut Twins, original: FuncId) -> Function {
    let mut function = program.functions[original].clone();
    for variable in function.variables.values_mut() {
        variable.ty = without_sinks(&mut program.types, variable.ty);
    }
    let mut body = mem::take(&mut function.body);
    body.calls_mut(|call| match &mut call.callee {
        Callee::Function(callee) => *callee = twins.of(program, *callee),
        Callee::Closure(closure) => drop(twins.traced_types.insert(function.type_of(*closure))),
    });
    body.each_statement(|statement| {
        if let Op::Delay(closure) | Op::Spawn(closure) = statement.op {
            twins.traced_types.insert(function.type_of(closure));
        }
    });
    let mut rewriter = Rewriter { function: &mut function, types: &program.types, statements: Vec::new() };
    let body = rewriter.guarded(body);
    Function { body, ..function }
}

/// Replaces each trace by its beginning, the call of the closure's twin, and its end.
pub fn expand_traces(function: &mut Function, types: &Types, body: &mut Body, is_twin: bool) {
    let mut rewriter = Rewriter { function, types, statements: Vec::new() };
    body.bodies_mut(&mut |body| {
        for Statement { result, op } in mem::take(&mut body.statements) {
            let Op::Trace(end, operands) = op else {
                rewriter.statements.push(Statement { result, op });
                continue;
            };
            let is_symbolic = end == Primitive::TraceFormula;
            let flags = [is_symbolic, !is_twin].map(Operand::Bool);
            let variable = rewriter.primitive(Primitive::TraceBegin, [&operands[1..2], &flags].concat());
            let call = Call {
                site: None,
                callee: Callee::Closure(operands[0]),
                arguments: vec![variable, Operand::Bool(true)],
            };
            let value = rewriter.push(TypeId::FLOAT, Op::Call(call));
            if is_twin && !is_symbolic {
                rewriter.guard(HARMLESS);
            }
            let op = Op::Primitive(end, [&[variable, value], &operands[2..]].concat());
            rewriter.statements.push(Statement { result, op });
        }
        body.statements = mem::take(&mut rewriter.statements);
    });
}

fn without_sinks(types: &mut Types, ty: TypeId) -> TypeId {
    // A sink is a loop's state or an item of it, and fusing loops nests those only so deep.
    fn within(types: &mut Types, ty: TypeId, steps: &mut usize) -> TypeId {
        *steps += 1;
        let plain = match types[ty].clone() {
            Type::Sink(element) => Type::List(element),
            Type::Tuple(items) if *steps < 10_000 => {
                Type::Tuple(items.into_iter().map(|item| within(types, item, steps)).collect())
            }
            _ => return ty,
        };
        types.intern(plain)
    }
    within(types, ty, &mut 0)
}

struct Rewriter<'a> {
    function: &'a mut Function,
    types: &'a Types,
    statements: Vec<Statement>,
}

impl Rewriter<'_> {
    fn push(&mut self, ty: TypeId, op: Op) -> Operand {
        edit::push(self.function, &mut self.statements, ty, op)
    }

    fn primitive(&mut self, primitive: Primitive, operands: Vec<Operand>) -> Operand {
        self.push(TypeId::of_kind(primitive.signature().result), Op::Primitive(primitive, operands))
    }

    fn nested(&mut self, build: impl FnOnce(&mut Self) -> Exit) -> Body {
        let outer = mem::take(&mut self.statements);
        let exit = build(self);
        Body { statements: mem::replace(&mut self.statements, outer), exit }
    }

    /// Returns unless the trace goes on.
    fn guard(&mut self, is_harmless: Operand) {
        // Calling a function that never returns is harmful, so no trace that can be abandoned gets here.
        if self.function.result == TypeId::NEVER {
            return;
        }
        let (condition, label) =
            (self.primitive(Primitive::TraceProceed, vec![is_harmless]), self.function.labels.push(()));
        let then = Box::new(edit::jump(Exit::Break(label, Operand::Unit)));
        let otherwise =
            Box::new(self.nested(|this| Exit::Return(this.push(this.function.result, Op::Placeholder))));
        self.push(
            TypeId::UNIT,
            Op::Scope(Block { label, body: edit::jump(Exit::If { condition, then, otherwise }) }),
        );
    }

    fn guarded(&mut self, body: Body) -> Body {
        self.nested(|this| {
            this.guard(HARMLESS);
            this.rewrite(body)
        })
    }

    fn body(&mut self, body: Body) -> Body {
        self.nested(|this| this.rewrite(body))
    }

    fn rewrite(&mut self, body: Body) -> Exit {
        for Statement { result, op } in body.statements {
            let op = self.op(op, self.function.variables[result].ty);
            let may_abandon = match op {
                Op::Primitive(primitive, _) => RULES.iter().any(|&(_, rule)| rule == primitive),
                _ => matches!(op, Op::Call(_) | Op::Trace(..)),
            };
            self.statements.push(Statement { result, op });
            if may_abandon {
                self.guard(HARMLESS);
            }
        }
        match body.exit {
            Exit::If { condition, then, otherwise } => Exit::If {
                condition,
                then: Box::new(self.body(*then)),
                otherwise: Box::new(self.body(*otherwise)),
            },
            exit => exit,
        }
    }

    fn op(&mut self, op: Op, ty: TypeId) -> Op {
        if let Some((operation, left, right)) = recognise(&op) {
            return Op::Primitive(Primitive::TraceOperate, vec![Operand::Int(operation.code()), left, right]);
        }
        match op {
            Op::Binary(op @ Binary::Compare(_), left, right)
                if self.function.type_of(left) == TypeId::FLOAT =>
            {
                let [left, right] = [left, right].map(|side| self.plain(None, side));
                self.guard(HARMLESS);
                Op::Binary(op, left, right)
            }
            Op::Primitive(primitive, operands) => self.runtime_call(primitive, operands),
            Op::Check { condition, .. } => {
                self.guard(condition);
                op
            }
            Op::Checked {
                op: Checked::Divide | Checked::Remainder,
                right: right @ (Operand::Var(_) | Operand::Int(0)),
                ..
            } => {
                let is_safe = Op::Binary(Binary::Compare(Comparison::NotEqual), right, Operand::Int(0));
                let is_safe = self.push(TypeId::BOOL, is_safe);
                self.guard(is_safe);
                op
            }
            Op::Fail { .. } | Op::Call(_) if ty == TypeId::NEVER => {
                self.guard(HARMFUL);
                op
            }
            Op::Force { .. } | Op::Spawn(_) | Op::Await { .. } => {
                self.guard(HARMFUL);
                op
            }
            Op::Scope(Block { label, body }) => Op::Scope(Block { label, body: self.body(body) }),
            Op::Loop { parameters, initial, block: Block { label, body } } => {
                Op::Loop { parameters, initial, block: Block { label, body: self.guarded(body) } }
            }
            // Nothing may return from the other kinds of block, so they become plain loops and scopes.
            Op::For { count, index, state, initial, block } => {
                self.count_up(count, index, state, initial, |this| {
                    let round = this.op(Op::Scope(block), ty);
                    this.push(ty, round)
                })
            }
            Op::Tabulate { count, index, block } => {
                let (list, empty) =
                    (edit::new_variable(self.function, ty), self.push(ty, Op::List(Vec::new())));
                let element = self.types.element(ty);
                self.count_up(count, index, list, empty, |this| {
                    let item = this.op(Op::Scope(block), element);
                    let item = this.push(element, item);
                    this.push(ty, Op::Append { list: Operand::Var(list), item })
                })
            }
            Op::Build { sink, block } => {
                self.statements.push(Statement { result: sink, op: Op::List(Vec::new()) });
                self.op(Op::Scope(block), ty)
            }
            Op::Emit { sink, item } => Op::Append { list: sink, item },
            op => op,
        }
    }

    fn count_up(
        &mut self,
        count: Operand,
        index: VarId,
        state: VarId,
        initial: Operand,
        round: impl FnOnce(&mut Self) -> Operand,
    ) -> Op {
        let label = self.function.labels.push(());
        let body = self.nested(|this| {
            this.guard(HARMLESS);
            let position = Operand::Var(index);
            let condition =
                this.push(TypeId::BOOL, Op::Binary(Binary::Compare(Comparison::Less), position, count));
            let then = Box::new(this.nested(|this| {
                let next_state = round(this);
                let next = this.push(TypeId::INT, Op::Binary(Binary::WrappingAdd, position, Operand::Int(1)));
                Exit::Continue(label, vec![next, next_state])
            }));
            Exit::If {
                condition,
                then,
                otherwise: Box::new(edit::jump(Exit::Break(label, Operand::Var(state)))),
            }
        });
        Op::Loop {
            parameters: vec![index, state],
            initial: vec![Operand::Int(0), initial],
            block: Block { label, body },
        }
    }

    /// A primitive with no rule of its own gets plain values, and the runtime notes what was lost.
    fn runtime_call(&mut self, primitive: Primitive, mut operands: Vec<Operand>) -> Op {
        if let Some(&(_, rule)) = RULES.iter().find(|&&(plain, _)| plain == primitive) {
            return Op::Primitive(rule, operands);
        }
        let is_steady =
            matches!(primitive, Primitive::FloatDetach | Primitive::FloatToInt | Primitive::FloatToBig);
        let lost_to = (!is_steady).then_some(primitive);
        let signature = primitive.signature();
        let count = self.statements.len();
        for operand in &mut operands {
            *operand = self.plain(lost_to, *operand);
        }
        if signature.effect == Effect::Impure || signature.result == Kind::Never {
            self.guard(HARMFUL);
        } else if self.statements.len() > count {
            self.guard(HARMLESS);
        }
        Op::Primitive(primitive, operands)
    }

    /// The operand with the plain value of each float in it. `lost_to` is a use that changes with those.
    fn plain(&mut self, lost_to: Option<Primitive>, operand: Operand) -> Operand {
        let Operand::Var(variable) = operand else { return operand };
        let ty = self.function.variables[variable].ty;
        match self.types[ty] {
            Type::Float => match lost_to {
                Some(user) => self.primitive(Primitive::TraceLose, vec![operand, Operand::Int(user as i64)]),
                None => self.primitive(Primitive::TraceValue, vec![operand]),
            },
            Type::Tuple(_) if ty == TypeId::COMPLEX => {
                let parts = [0, 1].map(|part| {
                    let part = self.push(TypeId::FLOAT, Op::Item(operand, part));
                    self.plain(lost_to, part)
                });
                self.push(ty, Op::Tuple(parts.to_vec()))
            }
            Type::List(element @ (TypeId::FLOAT | TypeId::COMPLEX)) => {
                let count = self.push(TypeId::INT, Op::Length(operand));
                let (index, label) =
                    (edit::new_variable(self.function, TypeId::INT), self.function.labels.push(()));
                let body = self.nested(|this| {
                    let item = this.push(element, Op::Element { list: operand, index: Operand::Var(index) });
                    Exit::Break(label, this.plain(lost_to, item))
                });
                self.push(ty, Op::Tabulate { count, index, block: Block { label, body } })
            }
            _ => operand,
        }
    }
}
