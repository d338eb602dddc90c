//! The text form of the low IR.

use std::fmt::{self, Debug, Display, Formatter};

use super::{Binary, Call, Callee, Exit, Function, Op, Operand, Place, Program, ValueId};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Program { functions, data, globals_size, entry, .. } = self;
        writeln!(f, "entry {entry:?}, {} bytes of data, {globals_size} of globals", data.len())?;
        functions.iter().try_for_each(|(id, function)| write!(f, "\nfunction {id:?} {function}"))
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let typed = |&value: &ValueId| format!("{value:?}: {}", snake_case(self.values[value].ty));
        let parameters = (self.parameters().iter().zip(&self.borrowed))
            .map(|(value, &borrowed)| format!("{}{}", if borrowed { "borrowed " } else { "" }, typed(value)));
        writeln!(
            f,
            "{}({}) -> ({})",
            self.name,
            list(parameters),
            list(self.results.iter().map(snake_case))
        )?;
        for (position, (id, block)) in self.blocks.iter().enumerate() {
            write!(f, "{id:?}")?;
            if position > 0 && !block.parameters.is_empty() {
                write!(f, "({})", list(block.parameters.iter().map(typed)))?;
            }
            writeln!(f, "{}", if block.cold { ": cold" } else { ":" })?;
            for instruction in &block.instructions {
                let results = list(instruction.results.iter().map(|&value| Operand::Value(value)));
                writeln!(
                    f,
                    "    {results}{}{}",
                    if results.is_empty() { "" } else { " = " },
                    instruction.op
                )?;
            }
            writeln!(f, "    {}", block.exit)?;
        }
        Ok(())
    }
}

impl Display for Op {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Op::Unary(op, a) => write!(f, "{} {a}", snake_case(op)),
            Op::Binary(Binary::Compare(comparison), a, b) => write!(f, "{} {a}, {b}", snake_case(comparison)),
            Op::Binary(op, a, b) => write!(f, "{} {a}, {b}", snake_case(op)),
            Op::Select(condition, a, b) => write!(f, "select {condition}, {a}, {b}"),
            Op::Pack(floats) => write!(f, "pack {}", list(floats)),
            Op::Lane(vector, lane) => write!(f, "lane {vector}, {lane}"),
            Op::Blend { comparison, left, right, then, otherwise } => {
                write!(f, "blend_{} {}", snake_case(comparison), list([left, right, then, otherwise]))
            }
            Op::Checked { op, left, right, site, when } => {
                write!(f, "checked_{} {left}, {right} at {site}", snake_case(op))?;
                if *when == Operand::TRUE { Ok(()) } else { write!(f, " when {when}") }
            }
            Op::FailIf { condition, routine, arguments } => {
                write!(f, "fail_if {condition}, {}({})", routine.symbol(), list(arguments))
            }
            Op::CheckStack => write!(f, "check_stack"),
            Op::Load(place) => write!(f, "load {place}"),
            Op::Take(place) => write!(f, "take {place}"),
            Op::Store(place, value) => write!(f, "store {place}, {value}"),
            Op::Claim(a) => write!(f, "claim {a}"),
            Op::Retain(a) => write!(f, "retain {a}"),
            Op::Release(a) => write!(f, "release {a}"),
            Op::Call(call) => write!(f, "call {call}"),
            Op::Runtime(routine, arguments) => write!(f, "call {}({})", routine.symbol(), list(arguments)),
        }
    }
}

impl Display for Exit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Exit::Jump(target, arguments) if arguments.is_empty() => write!(f, "jump {target:?}"),
            Exit::Jump(target, arguments) => write!(f, "jump {target:?}({})", list(arguments)),
            Exit::Branch { condition, then, otherwise } => {
                write!(f, "branch {condition}, {then:?}, {otherwise:?}")
            }
            Exit::Return(results) if results.is_empty() => write!(f, "return"),
            Exit::Return(results) => write!(f, "return {}", list(results)),
            Exit::TailCall(call) => write!(f, "tail_call {call}"),
            Exit::Unreachable => write!(f, "unreachable"),
        }
    }
}

impl Display for Call {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.callee {
            Callee::Direct(function) => write!(f, "{function:?}({})", list(&self.arguments)),
            Callee::Indirect(code) => write!(f, "*{code}({})", list(&self.arguments)),
        }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Place { cell, owner, address, offset } = self;
        write!(f, "{} [{address} + {offset}]", snake_case(cell))?;
        if owner == address || *owner == Operand::NIL { Ok(()) } else { write!(f, " in {owner}") }
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Operand::Value(value) => write!(f, "{value:?}"),
            Operand::Int(n) => write!(f, "{n}"),
            Operand::Float(bits) => write!(f, "{:?}", f64::from_bits(bits)),
            Operand::NIL => write!(f, "nil"),
            Operand::Object(offset) => write!(f, "object+{offset}"),
            Operand::Data(offset) => write!(f, "data+{offset}"),
            Operand::Globals => write!(f, "globals"),
            Operand::Context => write!(f, "context"),
            Operand::Function(function) => write!(f, "&{function:?}"),
        }
    }
}

fn list(items: impl IntoIterator<Item: Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn snake_case(variant: impl Debug) -> String {
    let mut name = String::new();
    for c in format!("{variant:?}").chars() {
        if c.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(c.to_ascii_lowercase());
    }
    name
}
