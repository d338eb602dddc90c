//! Traces a closure while compiling, on the runtime's own tape, as its twin would when run.
//!
//! Anything that is not known, or that this does not handle, leaves the question to the running program.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use vec3_runtime::calculus::trace::*;

use super::operations::recognise;
use crate::high::{
    Binary, Block, Body, Call, Callee, Checked, Comparison, Exit, FuncId, GlobalId, Label, Op, Operand,
    Primitive, Program, Unary, VarId,
};

const MAX_STEPS: usize = 20_000;
const MAX_DEPTH: usize = 200;

#[derive(Clone)]
enum Value {
    Scalar(Operand),
    Text(Rc<str>),
    /// A tuple or a list.
    Items(Rc<[Value]>),
    Closure(FuncId, Rc<[Value]>),
    Unknown,
}

enum Jump {
    Return(Value),
    Break(Label, Value),
    Continue(Label, Vec<Value>),
}

type Frame = FxHashMap<VarId, Value>;

/// The operations of one function that put a value together.
pub struct Definitions(FxHashMap<VarId, Op>);

impl Definitions {
    pub fn of(body: &Body) -> Definitions {
        let mut definitions = FxHashMap::default();
        body.each_statement(|statement| {
            if let Op::Closure { .. } | Op::Tuple(_) | Op::List(_) | Op::Text(_) | Op::Global(_) =
                statement.op
            {
                definitions.insert(statement.result, statement.op.clone());
            }
        });
        Definitions(definitions)
    }
}

/// What `main` sets each global to.
pub struct Globals(Definitions, FxHashMap<GlobalId, Operand>);

impl Globals {
    pub fn of(program: &Program) -> Globals {
        let (main, mut values) = (&program.functions[program.main].body, FxHashMap::default());
        main.each_statement(|statement| {
            if let Op::SetGlobal(global, value) = statement.op {
                values.insert(global, value);
            }
        });
        Globals(Definitions::of(main), values)
    }
}

/// The encoded formula of a closure that is among `definitions`.
pub fn formula(
    program: &Program,
    globals: &Globals,
    definitions: &Definitions,
    closure: Operand,
) -> Option<String> {
    let mut interpreter = Interpreter { program, globals, steps: 0, depth: 0 };
    let Value::Closure(code, captures) = interpreter.known(definitions, closure) else { return None };
    let variable = trace_begin(0.0, true, true);
    let result = interpreter.function(code, [&captures[..], &[float(variable)]].concat())?.float()?;
    Some(trace_formula(variable, result)).filter(|formula| !formula.is_empty())
}

fn float(value: f64) -> Value {
    Value::Scalar(Operand::float(value))
}

fn int(value: i64) -> Value {
    Value::Scalar(Operand::Int(value))
}

impl Value {
    fn float(&self) -> Option<f64> {
        if let Value::Scalar(Operand::Float(bits)) = *self { Some(f64::from_bits(bits)) } else { None }
    }

    fn int(&self) -> Option<i64> {
        if let Value::Scalar(Operand::Int(value)) = *self { Some(value) } else { None }
    }

    fn truth(&self) -> Option<bool> {
        if let Value::Scalar(Operand::Bool(value)) = *self { Some(value) } else { None }
    }

    fn items(&self) -> Option<Rc<[Value]>> {
        if let Value::Items(items) = self { Some(items.clone()) } else { None }
    }
}

fn read(frame: &Frame, operand: Operand) -> Value {
    if let Operand::Var(variable) = operand { frame[&variable].clone() } else { Value::Scalar(operand) }
}

fn read_all<T: FromIterator<Value>>(frame: &Frame, operands: &[Operand]) -> T {
    operands.iter().map(|&operand| read(frame, operand)).collect()
}

struct Interpreter<'a> {
    program: &'a Program,
    globals: &'a Globals,
    steps: usize,
    depth: usize,
}

impl Interpreter<'_> {
    fn step(&mut self) -> Option<()> {
        self.steps += 1;
        (self.steps < MAX_STEPS).then_some(())
    }

    fn known(&mut self, definitions: &Definitions, operand: Operand) -> Value {
        let Operand::Var(variable) = operand else { return Value::Scalar(operand) };
        let op = self.step().and_then(|()| definitions.0.get(&variable));
        let mut all = |parts: &[Operand]| parts.iter().map(|&part| self.known(definitions, part)).collect();
        match op {
            Some(Op::Closure { function, captures }) => Value::Closure(*function, all(captures)),
            Some(Op::Tuple(items) | Op::List(items)) => Value::Items(all(items)),
            Some(Op::Text(text)) => Value::Text(text.clone()),
            Some(Op::Global(global)) => self.global(*global),
            _ => Value::Unknown,
        }
    }

    fn global(&mut self, global: GlobalId) -> Value {
        let Globals(definitions, values) = self.globals;
        values.get(&global).map_or(Value::Unknown, |&value| self.known(definitions, value))
    }

    fn function(&mut self, id: FuncId, arguments: Vec<Value>) -> Option<Value> {
        let function = Some(&self.program.functions[id]).filter(|_| self.depth < MAX_DEPTH)?;
        self.depth += 1;
        let jump =
            self.body(&function.body, &mut function.parameters.iter().copied().zip(arguments).collect());
        self.depth -= 1;
        if let Jump::Return(value) = jump? { Some(value) } else { None }
    }

    fn call(&mut self, call: &Call, frame: &Frame) -> Option<Value> {
        let arguments: Vec<Value> = read_all(frame, &call.arguments);
        match call.callee {
            Callee::Function(id) => self.function(id, arguments),
            Callee::Closure(closure) => match read(frame, closure) {
                Value::Closure(id, captures) => self.function(id, [&captures[..], &arguments].concat()),
                _ => None,
            },
        }
    }

    fn body(&mut self, body: &Body, frame: &mut Frame) -> Option<Jump> {
        self.step()?;
        for statement in &body.statements {
            self.step()?;
            let value = match &statement.op {
                op @ (Op::Scope(block) | Op::Loop { block, .. }) => match self.repeat(op, block, frame)? {
                    Jump::Break(label, value) if label == block.label => value,
                    jump => return Some(jump),
                },
                op => self.op(op, frame)?,
            };
            frame.insert(statement.result, value);
        }
        Some(match &body.exit {
            Exit::Return(value) => Jump::Return(read(frame, *value)),
            Exit::TailCall(call) => Jump::Return(self.call(call, frame)?),
            Exit::Break(label, value) => Jump::Break(*label, read(frame, *value)),
            Exit::Continue(label, values) => Jump::Continue(*label, read_all(frame, values)),
            Exit::If { condition, then, otherwise } => {
                return self.body(if read(frame, *condition).truth()? { then } else { otherwise }, frame);
            }
            Exit::Unreachable => return None,
        })
    }

    /// Runs a scope or a loop until something leaves it.
    fn repeat(&mut self, op: &Op, block: &Block, frame: &mut Frame) -> Option<Jump> {
        let Op::Loop { parameters, initial, .. } = op else { return self.body(&block.body, frame) };
        let mut values: Vec<Value> = read_all(frame, initial);
        loop {
            frame.extend(parameters.iter().copied().zip(values));
            match self.body(&block.body, frame)? {
                Jump::Continue(label, next) if label == block.label => values = next,
                jump => return Some(jump),
            }
        }
    }

    fn round(&mut self, block: &Block, index: VarId, position: i64, frame: &mut Frame) -> Option<Value> {
        frame.insert(index, int(position));
        if let Jump::Break(_, value) = self.body(&block.body, frame)? { Some(value) } else { None }
    }

    fn op(&mut self, op: &Op, frame: &mut Frame) -> Option<Value> {
        let get = |operand| read(frame, operand);
        if let Some((operation, left, right)) = recognise(op) {
            return Some(float(trace_operate(operation.code(), get(left).float()?, get(right).float()?)));
        }
        Some(match *op {
            Op::Unary(Unary::IntToFloat, operand) => float(get(operand).int()? as f64),
            Op::Unary(Unary::Not, operand) => Value::Scalar(Operand::Bool(!get(operand).truth()?)),
            Op::Binary(op, left, right) => binary(op, &get(left), &get(right))?,
            Op::Checked { op, left, right, .. } => {
                let compute = match op {
                    Checked::Add => i64::checked_add,
                    Checked::Subtract => i64::checked_sub,
                    Checked::Multiply => i64::checked_mul,
                    Checked::Divide => i64::checked_div,
                    Checked::Remainder => i64::checked_rem,
                };
                int(compute(get(left).int()?, get(right).int()?)?)
            }
            Op::Primitive(primitive, ref operands) => {
                float(match (primitive, &read_all::<Vec<_>>(frame, operands)[..]) {
                    (Primitive::FloatLog, [base, x]) => trace_log(base.float()?, x.float()?),
                    (Primitive::FloatRoot, [x, degree]) => trace_root(x.float()?, degree.float()?),
                    (Primitive::FormulaAt, [Value::Text(formula), x, _]) => {
                        trace_formula_at(&Vec::from_iter(formula.chars()), x.float()?).ok()?
                    }
                    _ => return None,
                })
            }
            Op::Check { condition, .. } => get(condition).truth()?.then_some(Value::Scalar(Operand::Unit))?,
            Op::Tuple(ref items) | Op::List(ref items) => Value::Items(read_all(frame, items)),
            Op::Item(tuple, index) => get(tuple).items()?[index as usize].clone(),
            Op::Closure { function, ref captures } => Value::Closure(function, read_all(frame, captures)),
            Op::Call(ref call) => self.call(call, frame)?,
            Op::Global(global) => self.global(global),
            Op::Text(ref text) => Value::Text(text.clone()),
            Op::Length(list) => int(get(list).items()?.len() as i64),
            Op::Element { list, index } => get(list).items()?.get(get(index).int()? as usize)?.clone(),
            Op::Range { first, step, count } => {
                let (first, step) = (get(first).int()?, get(step).int()?);
                let element =
                    |index: i64| self.step().map(|()| int(first.wrapping_add(step.wrapping_mul(index))));
                Value::Items((0..get(count).int()?).map(element).collect::<Option<_>>()?)
            }
            Op::For { count, index, state, initial, ref block } => {
                (0..get(count).int()?).try_fold(get(initial), |value, position| {
                    frame.insert(state, value);
                    self.round(block, index, position, frame)
                })?
            }
            Op::Tabulate { count, index, ref block } => {
                let items = (0..get(count).int()?).map(|position| self.round(block, index, position, frame));
                Value::Items(items.collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }
}

fn binary(op: Binary, left: &Value, right: &Value) -> Option<Value> {
    let truth = match op {
        Binary::WrappingAdd => return Some(int(left.int()?.wrapping_add(right.int()?))),
        Binary::WrappingSubtract => return Some(int(left.int()?.wrapping_sub(right.int()?))),
        Binary::WrappingMultiply => return Some(int(left.int()?.wrapping_mul(right.int()?))),
        Binary::NaturalDivide => return left.int()?.checked_div(right.int()?).map(int),
        Binary::NaturalRemainder => return left.int()?.checked_rem(right.int()?).map(int),
        Binary::And => left.truth()? & right.truth()?,
        Binary::Or => left.truth()? | right.truth()?,
        Binary::Compare(Comparison::Below) => (left.int()? as u64) < right.int()? as u64,
        Binary::Compare(comparison) => {
            // A float that depends on the variable is a NaN, and so has no order.
            let order = match left.float() {
                Some(left) => left.partial_cmp(&right.float()?)?,
                None => left.int()?.cmp(&right.int()?),
            };
            match comparison {
                Comparison::Equal => order.is_eq(),
                Comparison::NotEqual => order.is_ne(),
                Comparison::Less | Comparison::Below => order.is_lt(),
                Comparison::LessOrEqual => order.is_le(),
            }
        }
        _ => return None,
    };
    Some(Value::Scalar(Operand::Bool(truth)))
}
