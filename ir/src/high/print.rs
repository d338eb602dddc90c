//! The text form of the upper IR, for dumps, tests and the verifier's messages.
//!
//! A variable that the user named prints as `name.7`, any other as `v7`. Only the functions that
//! `main` reaches are shown.

use std::fmt::{self, Display, Formatter};

use super::{
    Binary, Body, Call, Callee, Comparison, Exit, FuncId, Function, GlobalId, Op, Operand, Program,
    Statement, Type, TypeId, Types, VarId,
};
use crate::table::Id;

/// Deeper bodies are indented no further, so that the text stays linear in the program's size.
const DEEPEST_INDENT: usize = 40;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let functions = self.reachable();
        let mut is_set = vec![false; self.globals.len()];
        self.functions[self.main].body.each_statement(|statement| {
            if let Op::SetGlobal(global, _) = statement.op {
                is_set[global.index()] = true;
            }
        });
        for data in self.types.data.values() {
            let variants = data.variants.iter().map(|variant| match variant.fields.as_slice() {
                [] => variant.name.to_string(),
                fields => format!("{}({})", variant.name, self.types.names(fields)),
            });
            writeln!(f, "type {} = {}", data.name, variants.collect::<Vec<_>>().join(" | "))?;
        }
        for (id, global) in self.globals.iter().filter(|(id, _)| is_set[id.index()]) {
            writeln!(f, "global {}.{id:?}: {}", global.name, self.types.name(global.ty))?;
        }
        let has_heading = !self.types.data.is_empty() || is_set.contains(&true);
        for (position, &id) in functions.iter().enumerate() {
            if position > 0 || has_heading {
                writeln!(f)?;
            }
            Printer { program: self, function: &self.functions[id] }.function(f, id)?;
        }
        Ok(())
    }
}

impl Types {
    /// The type, written as in the language where the language has it.
    pub fn name(&self, ty: TypeId) -> String {
        match &self[ty] {
            Type::Never => "never".into(),
            Type::Bool => "bool".into(),
            Type::Char => "char".into(),
            Type::Int => "int".into(),
            Type::Float => "float".into(),
            Type::Big => "bigint".into(),
            Type::Rational => "rational".into(),
            Type::Site => "site".into(),
            Type::Writer => "writer".into(),
            Type::Tuple(items) => format!("({})", self.names(items)),
            Type::List(element) => format!("[{}]", self.name(*element)),
            Type::Sink(element) => format!("sink<{}>", self.name(*element)),
            Type::Lazy(result) => format!("lazy<{}>", self.name(*result)),
            Type::Promise(result) => format!("promise<{}>", self.name(*result)),
            Type::Data(data) => self.data[*data].name.to_string(),
            Type::Closure { parameters, result } => {
                format!("({}) -> {}", self.names(parameters), self.name(*result))
            }
        }
    }

    pub(super) fn names(&self, types: &[TypeId]) -> String {
        commas(types.iter().map(|&ty| self.name(ty)))
    }
}

fn commas(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// `FloatAdd` as `float_add`.
fn snake_case(name: impl fmt::Debug) -> String {
    let mut text = String::new();
    for letter in format!("{name:?}").chars() {
        if letter.is_ascii_uppercase() && !text.is_empty() {
            text.push('_');
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}

#[derive(Clone, Copy)]
pub(super) struct Printer<'a> {
    pub program: &'a Program,
    pub function: &'a Function,
}

impl Printer<'_> {
    fn function(self, f: &mut Formatter<'_>, id: FuncId) -> fmt::Result {
        let parameters = commas(self.function.parameters.iter().map(|&parameter| self.binding(parameter)));
        let result = self.program.types.name(self.function.result);
        writeln!(f, "fn {}({parameters}) -> {result} {{", self.function_name(id))?;
        self.body(f, &self.function.body, 1)?;
        writeln!(f, "}}")
    }

    fn body(self, f: &mut Formatter<'_>, body: &Body, depth: usize) -> fmt::Result {
        let indent = "    ".repeat(depth.min(DEEPEST_INDENT));
        for statement in &body.statements {
            write!(f, "{indent}{}", self.statement(statement))?;
            if let Some(block) = statement.op.block() {
                writeln!(f, " {{")?;
                self.body(f, &block.body, depth + 1)?;
                write!(f, "{indent}}}")?;
            }
            writeln!(f)?;
        }
        write!(f, "{indent}{}", self.exit(&body.exit))?;
        if let Exit::If { then, otherwise, .. } = &body.exit {
            writeln!(f, " {{")?;
            self.body(f, then, depth + 1)?;
            writeln!(f, "{indent}}} else {{")?;
            self.body(f, otherwise, depth + 1)?;
            write!(f, "{indent}}}")?;
        }
        writeln!(f)
    }

    /// The statement without its block.
    pub fn statement(self, statement: &Statement) -> String {
        format!("{} = {}", self.binding(statement.result), self.op(statement))
    }

    /// The exit without its branches.
    pub fn exit(self, exit: &Exit) -> String {
        match exit {
            Exit::Return(value) => format!("return {}", self.operand(*value)),
            Exit::TailCall(call) => format!("tail_call {}", self.call(call)),
            Exit::Break(label, value) => format!("break {label:?} {}", self.operand(*value)),
            Exit::Continue(label, values) => format!("continue {label:?}({})", self.operands(values)),
            Exit::If { condition, .. } => format!("if {}", self.operand(*condition)),
            Exit::Unreachable => "unreachable".into(),
        }
    }

    fn op(self, statement: &Statement) -> String {
        let mut operands = Vec::new();
        statement.op.operands(|&operand| operands.push(operand));
        let all = self.operands(&operands);
        let one = |operand: &Operand| self.operand(*operand);
        match &statement.op {
            Op::Unary(op, _) => format!("{} {all}", snake_case(op)),
            Op::Binary(Binary::Compare(comparison), left, right) => {
                let sign = match comparison {
                    Comparison::Equal => "==",
                    Comparison::NotEqual => "!=",
                    Comparison::Less => "<",
                    Comparison::LessOrEqual => "<=",
                    Comparison::Below => "below",
                };
                format!("{} {sign} {}", one(left), one(right))
            }
            Op::Binary(op, ..) => format!("{} {all}", snake_case(op)),
            Op::Checked { op, .. } => format!("checked_{} {all}", snake_case(op)),
            Op::Exact(digits) => format!("exact {digits}"),
            Op::Primitive(primitive, _) => format!("{}({all})", primitive.signature().name),
            Op::Check { condition, failure, .. } => {
                format!(
                    "check {} else {}({})",
                    one(condition),
                    snake_case(failure),
                    self.operands(&operands[1..])
                )
            }
            Op::Fail { .. } => format!("fail {all}"),
            Op::Absurd => "absurd".into(),
            Op::Tuple(_) => format!("tuple({all})"),
            Op::Item(_, index) => format!("item {all}, {index}"),
            Op::Construct { variant, .. } => {
                format!("construct {}({all})", self.variant(Operand::Var(statement.result), *variant))
            }
            Op::VariantOf(_) => format!("variant_of {all}"),
            Op::Field { value, variant, index } => {
                format!("field {all}, {}.{index}", self.variant(*value, *variant))
            }
            Op::Closure { function, .. } => format!("closure {}({all})", self.function_name(*function)),
            Op::Call(call) => format!("call {}", self.call(call)),
            Op::Placeholder => "placeholder".into(),
            Op::Trace(end, _) => format!("trace {} {all}", end.signature().name),
            Op::FunctionName(_) => format!("function_name {all}"),
            Op::Global(global) => format!("global {}", self.global(*global)),
            Op::SetGlobal(global, _) => format!("set_global {}, {all}", self.global(*global)),
            Op::Delay(_) => format!("delay {all}"),
            Op::Force { .. } => format!("force {all}"),
            Op::Tie { .. } => format!("tie {all}"),
            Op::Reserve(_) => format!("reserve {all}"),
            Op::Spawn(_) => format!("spawn {all}"),
            Op::Fork { globals, .. } => format!("fork {all} sharing {globals:?}"),
            Op::Await { .. } => format!("await {all}"),
            Op::Knot => "knot".into(),
            Op::Text(text) => format!("text {text:?}"),
            Op::List(_) => format!("list [{all}]"),
            Op::Range { first, step, count } => {
                format!("range from {} step {} count {}", one(first), one(step), one(count))
            }
            Op::Length(_) => format!("length {all}"),
            Op::Element { .. } => format!("element {all}"),
            Op::Slice { list, start, count } => {
                format!("slice {} from {} count {}", one(list), one(start), one(count))
            }
            Op::Set { .. } => format!("set {all}"),
            Op::Prepend { .. } => format!("prepend {all}"),
            Op::Append { .. } => format!("append {all}"),
            Op::Concat(..) => format!("concat {all}"),
            Op::Scope(block) => format!("scope {:?}", block.label),
            Op::Loop { parameters, initial, block } => {
                let pairs = parameters.iter().zip(initial);
                let pairs = pairs.map(|(&name, value)| format!("{} = {}", self.binding(name), one(value)));
                format!("loop {:?}({})", block.label, commas(pairs))
            }
            Op::For { count, index, state, initial, block } => {
                let (index, state) = (self.variable(*index), self.variable(*state));
                format!("for {:?} {index} below {} with {state} = {}", block.label, one(count), one(initial))
            }
            Op::Tabulate { index, block, .. } => {
                format!("tabulate {:?} {} below {all}", block.label, self.variable(*index))
            }
            Op::Build { sink, block } => format!("build {:?} into {}", block.label, self.variable(*sink)),
            Op::Emit { .. } => format!("emit {all}"),
        }
    }

    fn call(self, call: &Call) -> String {
        let callee = match call.callee {
            Callee::Function(function) => self.function_name(function),
            Callee::Closure(closure) => format!("*{}", self.operand(closure)),
        };
        format!("{callee}({})", self.operands(&call.arguments))
    }

    /// Falls back on the number, since the verifier prints what is ill typed.
    fn variant(self, value: Operand, variant: u32) -> String {
        let types = &self.program.types;
        let found = match types[self.function.type_of(value)] {
            Type::Data(data) => types.data[data].variants.get(variant as usize),
            _ => None,
        };
        found.map_or_else(|| format!("#{variant}"), |found| found.name.to_string())
    }

    pub fn function_name(self, id: FuncId) -> String {
        match &*self.program.functions[id].name {
            "" => format!("{id:?}"),
            name => format!("{name}.{id:?}"),
        }
    }

    fn global(self, id: GlobalId) -> String {
        format!("{}.{id:?}", self.program.globals[id].name)
    }

    fn binding(self, variable: VarId) -> String {
        let ty = self.program.types.name(self.function.variables[variable].ty);
        format!("{}: {ty}", self.variable(variable))
    }

    pub fn variable(self, variable: VarId) -> String {
        match &self.function.variables[variable].name {
            Some(name) => format!("{name}.{}", variable.index()),
            None => format!("{variable:?}"),
        }
    }

    fn operands(self, operands: &[Operand]) -> String {
        commas(operands.iter().map(|&operand| self.operand(operand)))
    }

    pub fn operand(self, operand: Operand) -> String {
        match operand {
            Operand::Var(variable) => self.variable(variable),
            Operand::Unit => "()".into(),
            Operand::Bool(value) => value.to_string(),
            Operand::Char(value) => format!("{value:?}"),
            Operand::Int(value) => value.to_string(),
            Operand::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Operand::Site(site) => {
                let site = &self.program.sites[site];
                format!("@{}:{}", site.line, site.column)
            }
        }
    }
}
