//! Says what a random program should give, by evaluating its upper IR with no thought of memory.

use std::collections::HashMap;
use std::rc::Rc;

use vec3_ir::high::*;

/// A tuple or list is variant 0 of its items.
#[derive(Clone)]
pub enum Value {
    Int(i64),
    Items(u32, Rc<Vec<Value>>),
    Closure(FuncId, Rc<Vec<Value>>),
}

impl Value {
    pub fn int(&self) -> i64 {
        if let Value::Int(n) = self { *n } else { panic!("not an int") }
    }

    fn items(&self) -> &[Value] {
        match self {
            Value::Items(_, items) | Value::Closure(_, items) => items,
            Value::Int(_) => panic!("an int has no items"),
        }
    }
}

enum Flow {
    Return(Value),
    Break(Label, Value),
    Continue(Label, Vec<Value>),
    OutOfFuel,
}

type Frame = HashMap<VarId, Value>;

fn get(frame: &Frame, operand: Operand) -> Value {
    match operand {
        Operand::Var(variable) => frame[&variable].clone(),
        Operand::Int(n) => Value::Int(n),
        _ => Value::Int(0),
    }
}

fn all(frame: &Frame, operands: &[Operand]) -> Vec<Value> {
    operands.iter().map(|&operand| get(frame, operand)).collect()
}

/// `None` if it takes too long.
pub fn result(program: &Program, function: FuncId) -> Option<Value> {
    Machine { program, globals: HashMap::new(), fuel: 300_000 }.apply(function, Vec::new()).ok()
}

struct Machine<'a> {
    program: &'a Program,
    globals: HashMap<GlobalId, Value>,
    fuel: usize,
}

impl Machine<'_> {
    fn apply(&mut self, function: FuncId, arguments: Vec<Value>) -> Result<Value, Flow> {
        let function = &self.program.functions[function];
        match self.body(&mut function.parameters.iter().copied().zip(arguments).collect(), &function.body) {
            Flow::Return(value) => Ok(value),
            flow => Err(flow),
        }
    }

    fn call(&mut self, frame: &Frame, call: &Call) -> Result<Value, Flow> {
        let arguments = all(frame, &call.arguments);
        match call.callee {
            Callee::Function(function) => self.apply(function, arguments),
            Callee::Closure(closure) => match get(frame, closure) {
                Value::Closure(function, captures) => {
                    self.apply(function, [&captures[..], &arguments].concat())
                }
                _ => panic!("not a closure"),
            },
        }
    }

    fn body(&mut self, frame: &mut Frame, body: &Body) -> Flow {
        for statement in &body.statements {
            match self.op(frame, &statement.op) {
                Ok(value) => frame.insert(statement.result, value),
                Err(flow) => return flow,
            };
        }
        match &body.exit {
            Exit::Return(value) => Flow::Return(get(frame, *value)),
            Exit::TailCall(call) => self.call(frame, call).map_or_else(|flow| flow, Flow::Return),
            Exit::Break(label, value) => Flow::Break(*label, get(frame, *value)),
            Exit::Continue(label, values) => Flow::Continue(*label, all(frame, values)),
            Exit::If { condition, then, otherwise } => {
                self.body(frame, if get(frame, *condition).int() != 0 { then } else { otherwise })
            }
            Exit::Unreachable => unreachable!(),
        }
    }

    fn block(&mut self, frame: &mut Frame, block: &Block) -> Result<Value, Flow> {
        match self.body(frame, &block.body) {
            Flow::Break(label, value) if label == block.label => Ok(value),
            flow => Err(flow),
        }
    }

    fn op(&mut self, frame: &mut Frame, op: &Op) -> Result<Value, Flow> {
        let mut v = Vec::new();
        op.operands(|&operand| v.push(get(frame, operand)));
        let cost = if let Op::Concat(..) = op { v[0].items().len() + v[1].items().len() } else { 1 };
        self.fuel = self.fuel.checked_sub(cost).ok_or(Flow::OutOfFuel)?;
        let items = |items| Value::Items(0, Rc::new(items));
        let index = |at: usize| v[at].int() as usize;
        Ok(match *op {
            Op::Binary(Binary::Compare(Comparison::Less), ..) => Value::Int((v[0].int() < v[1].int()).into()),
            Op::Checked { op: Checked::Add, .. } => Value::Int(v[0].int() + v[1].int()),
            Op::Checked { op: Checked::Remainder, .. } => Value::Int(v[0].int() % v[1].int()),
            Op::Tuple(_) | Op::List(_) => items(v),
            Op::Construct { variant, .. } => Value::Items(variant, Rc::new(v)),
            Op::Closure { function, .. } => Value::Closure(function, Rc::new(v)),
            Op::VariantOf(_) => {
                Value::Int(if let Value::Items(variant, _) = v[0] { variant.into() } else { 0 })
            }
            Op::Item(_, index) | Op::Field { index, .. } => v[0].items()[index as usize].clone(),
            Op::Call(ref call) => self.call(frame, call)?,
            Op::Global(global) => self.globals[&global].clone(),
            Op::SetGlobal(global, _) => self.globals.entry(global).or_insert(v.remove(0)).clone(),
            Op::Length(_) => Value::Int(v[0].items().len() as i64),
            Op::Element { .. } => v[0].items()[index(1)].clone(),
            Op::Slice { .. } => items(v[0].items()[index(1)..][..index(2)].to_vec()),
            Op::Set { .. } => {
                items([&v[0].items()[..index(1)], &v[2..], &v[0].items()[index(1) + 1..]].concat())
            }
            Op::Prepend { .. } => items([&v[..1], v[1].items()].concat()),
            Op::Append { .. } | Op::Emit { .. } => items([v[0].items(), &v[1..]].concat()),
            Op::Concat(..) => items([v[0].items(), v[1].items()].concat()),
            Op::Scope(ref block) => self.block(frame, block)?,
            Op::Build { sink, ref block } => {
                frame.insert(sink, items(Vec::new()));
                self.block(frame, block)?
            }
            Op::For { index, state, ref block, .. } => {
                (0..v[0].int()).try_fold(v[1].clone(), |value, at| {
                    frame.extend([(index, Value::Int(at)), (state, value)]);
                    self.block(frame, block)
                })?
            }
            Op::Tabulate { index, ref block, .. } => {
                let item = |at| {
                    frame.insert(index, Value::Int(at));
                    self.block(frame, block)
                };
                items((0..v[0].int()).map(item).collect::<Result<_, _>>()?)
            }
            Op::Loop { ref parameters, ref block, .. } => loop {
                frame.extend(parameters.iter().copied().zip(v));
                match self.block(frame, block) {
                    Err(Flow::Continue(label, values)) if label == block.label => v = values,
                    result => break result?,
                }
            },
            ref other => unreachable!("random programs have no {other:?}"),
        })
    }
}
