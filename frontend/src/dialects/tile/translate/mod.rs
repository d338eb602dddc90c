//! From a tile program's tree to Vec3's. Every value is a `tile.Value`.

mod scope;

use rustc_hash::FxHashMap;

pub use self::scope::{Meaning, Scope};
use super::tree::{Kind, Node};
use super::types::{Base, Type, Typed, Warnings};
use crate::diagnostic::Diagnostic;
use crate::dialects::emit::{At, unique};
use crate::syntax::ast::{Expr, ExprKind, Literal, Name, Statement, Symbol};

pub const VALUE: &str = "tile.Value";

/// Each operator with its number of operands, and its support function.
const OPERATIONS: &[(&str, usize, &str)] = &[
    ("+", 2, "tile.plus"),
    ("-", 2, "tile.minus"),
    ("*", 2, "tile.times"),
    ("/", 2, "tile.over"),
    ("%", 2, "tile.remainder"),
    ("-", 1, "tile.negative"),
    ("<", 2, "tile.below"),
    ("<=", 2, "tile.notAbove"),
    (">", 2, "tile.beyond"),
    (">=", 2, "tile.notBelow"),
    ("==", 2, "tile.same"),
    ("!=", 2, "tile.different"),
    ("~=", 2, "tile.asserted"),
    ("!", 1, "tile.opposite"),
    ("&", 2, "tile.bitsAnd"),
    ("|", 2, "tile.bitsOr"),
    ("^", 2, "tile.bitsXor"),
    ("~", 1, "tile.inverted"),
    ("..", 2, "tile.through"),
    ("$", 1, "tile.repeating"),
    ("in", 1, "tile_picture.load"),
];

/// The statements that must run before the expression in hand: its assignments, and what they would overtake.
type Before<'a> = &'a mut Vec<Statement>;

pub struct Translator {
    pub scopes: Vec<Scope>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Warnings,
    /// A lazy value for each `in` of a constant, so that a selector does not read the file for each pixel.
    pub inputs: Vec<Statement>,
    input_names: FxHashMap<String, Symbol>,
    pub names: usize,
}

impl Translator {
    pub fn new(names: usize) -> Self {
        let (errors, warnings, inputs, input_names) = Default::default();
        Translator { scopes: vec![scope::library()], errors, warnings, inputs, input_names, names }
    }

    pub fn fresh(&mut self, name: &str) -> Symbol {
        self.names += 1;
        unique(name, self.names)
    }

    /// Gives the last value. A proc's declaration has none, and `enter` has seen to it.
    pub fn statements(&mut self, statements: &[Node], before: Before) -> Option<(Expr, Type)> {
        let mut last = None;
        for statement in statements.iter().filter(|statement| !statement.is_proc()) {
            before.extend(last.map(|(value, _): (Expr, _)| At(value.span).run(value)));
            last = Some(self.node(statement, before));
        }
        last
    }

    /// With the Vec3 names of the parameters.
    pub fn block(&mut self, parameters: &[(&Name, Type)], block: &Node) -> (Vec<Symbol>, (Expr, Type)) {
        let mut statements = Vec::new();
        let names = self.enter(parameters, &block.parts, &mut statements);
        let (value, ty) =
            self.statements(&block.parts, &mut statements).expect("the parser requires a last value");
        self.scopes.pop();
        (names, (At(block.span).block(statements, value), ty))
    }

    fn hold(&mut self, value: &mut Expr) -> Statement {
        let (at, name) = (At(value.span), self.fresh("x"));
        at.bind(&name, std::mem::replace(value, at.variable(&name)))
    }

    fn operands<'n>(
        &mut self,
        nodes: impl IntoIterator<Item = &'n Node>,
        before: Before,
    ) -> (Vec<Expr>, Vec<Typed>) {
        let (mut values, mut types, mut held) = (Vec::new(), Vec::new(), 0);
        for node in nodes {
            let mut own = Vec::new();
            let (value, ty) = self.node(node, &mut own);
            if !own.is_empty() {
                before.extend(values[held..].iter_mut().map(|earlier| self.hold(earlier)));
                before.append(&mut own);
                held = values.len();
            }
            values.push(value);
            types.push((ty, node.span));
        }
        (values, types)
    }

    fn node(&mut self, node: &Node, before: Before) -> (Expr, Type) {
        let (at, parts) = (At(node.span), &node.parts[..]);
        match &node.kind {
            Kind::Literal(Literal::Bool(truth)) => (pixel(at, *truth), Type::BOOLEAN),
            Kind::Literal(Literal::Big(bit)) if bit.is_zero() || bit.is_one() => {
                (pixel(at, bit.is_one()), Type::NUMERIC)
            }
            Kind::Literal(literal) => (at.support("tile.Numeric", [at.number(literal)]), Type::NUMERIC),
            Kind::Variable(name) => self.read(name),
            Kind::Assign(name) => self.assign(name, &parts[0], before),
            Kind::Operation(operator) => self.operation(at, operator, parts, before),
            Kind::Call => self.call(at, parts, before),
            Kind::Index => {
                let (mut values, types) = self.operands(parts, before);
                let value = match values.len() {
                    2 => at.support("tile.index", values),
                    3 => at.support("tile.indexGrid", values),
                    _ => at.support("tile.indexAll", [values.remove(0), at.list(values)]),
                };
                (value, self.warnings.index(types[0], &types[1..]))
            }
            Kind::List => {
                let (values, types) = self.operands(parts, before);
                (
                    at.support("tile.listed", [at.list(values)]),
                    Type::common(types.iter().map(|(ty, _)| *ty)).line(),
                )
            }
            Kind::Builder => {
                let (cells, _) = self.operands(parts.iter().flat_map(|row| &row.parts), before);
                let lengths = parts.iter().map(|row| at.int(row.parts.len())).collect();
                (at.support("tile_picture.built", [at.list(cells), at.list(lengths)]), Type::GRID)
            }
            Kind::Switch => self.conditional(node, before, |this| this.cases(at, parts)),
            Kind::Selector { variable, joins } => self.selector(node, variable, *joins, before),
            Kind::Block => self.block(&[], node).1,
            Kind::Proc { .. } => unreachable!("a proc is a statement"),
        }
    }

    fn assign(&mut self, name: &Name, value: &Node, before: Before) -> (Expr, Type) {
        let (at, (value, ty)) = (At(name.span), self.node(value, before));
        // Otherwise it is a proc too, which has been reported.
        let Some(variable) = self.own(&name.text) else { return (value, ty) };
        let (first, own) = (variable.ty.unwrap_or(ty), variable.name.clone());
        (variable.ty, variable.is_set) = (Some(Type::common([first, ty])), true);
        self.warnings.expect((ty, value.span), first, &format!("the variable `{}`", name.text));
        before.push(at.bind(&own, value));
        (at.variable(&own), ty)
    }

    fn operation(&mut self, at: At, operator: &str, operands: &[Node], before: Before) -> (Expr, Type) {
        let is_inversion = |node: &Node| matches!(&node.kind, Kind::Operation(inner) if &**inner == "~");
        let (function, nodes) = match (operator, operands) {
            ("&&" | "||", _) => return self.short_circuit(at, operator, operands, before),
            // A mask: here even 0 and 1 have all their bits flipped, which gives the same for pixels.
            ("&", [left, right]) if is_inversion(right) && !is_inversion(left) => {
                ("tile.bitsWithout", vec![left, &right.parts[0]])
            }
            ("&", [left, right]) if is_inversion(left) && !is_inversion(right) => {
                ("tile.bitsOutside", vec![&left.parts[0], right])
            }
            _ => {
                let row = OPERATIONS
                    .iter()
                    .find(|(known, count, _)| *known == operator && *count == operands.len());
                (row.expect("the parser makes no other operations").2, operands.iter().collect())
            }
        };
        let (values, types) = self.operands(nodes, before);
        let mut value = at.support(function, values);
        if let ("in", Kind::Literal(_)) = (operator, &operands[0].kind) {
            let fresh = self.fresh("input");
            let name = self.input_names.entry(operands[0].dump()).or_insert_with(|| {
                self.inputs.push(at.bind(&fresh, at.expr(ExprKind::Lazy(Box::new(value)))));
                fresh
            });
            value = at.support("tile.needed", [at.variable(name)]);
        }
        (value, self.warnings.operation(operator, &types))
    }

    fn call(&mut self, at: At, parts: &[Node], before: Before) -> (Expr, Type) {
        let (callee, arguments) = parts.split_first().expect("a call has a callee");
        if let Kind::Variable(name) = &callee.kind
            && let Some(Meaning::Proc(proc)) = self.look_up(&name.text).cloned()
        {
            if proc.arity == arguments.len() {
                return (proc.call(at, self.operands(arguments, before).0), proc.result);
            }
            self.warnings.arguments(at.0, &name.text, proc.arity, arguments.len());
        }
        let (mut values, types) = self.operands(parts, before);
        if !arguments.is_empty() {
            self.warnings.expect(types[0], Type::FUNCTION, "a call");
        }
        (at.support("tile.call", [values.remove(0), at.list(values)]), Type::ANY)
    }

    fn selector(&mut self, node: &Node, variable: &Name, joins: bool, before: Before) -> (Expr, Type) {
        let (at, (source, source_type), block) =
            (At(node.span), self.node(&node.parts[0], before), &node.parts[1]);
        self.warnings.expect((source_type, source.span), Type::ANY.line(), "a selector");
        let (names, (body, element)) = self.block(&[(variable, source_type.element())], block);
        let line = at.support("tile.selected", [source, at.lambda([(names[0].clone(), VALUE)], VALUE, body)]);
        let ty = Type { repeats: source_type.repeats, ..element.line() };
        let is_operation = block.parts.last().is_some_and(|last| matches!(last.kind, Kind::Operation(_)));
        match element {
            _ if !joins || is_operation => (line, ty),
            Type { base: Base::Any, lines, .. } if lines <= 3 => {
                (at.support("tile_picture.mosaic", [line]), Type { lines: ty.lines.min(2), ..ty })
            }
            Type { lines: 3, .. } => (at.support("tile_picture.mosaic", [line]), Type::GRID),
            _ => (line, ty),
        }
    }

    /// Translates a choice, whose parts may or may not run. The variables that they assign to come
    /// out of it beside its value, by way of [`Choice::outcome`].
    fn conditional(
        &mut self,
        node: &Node,
        before: Before,
        choice: impl FnOnce(&mut Choice) -> (Expr, Type),
    ) -> (Expr, Type) {
        let mut assigned = Vec::new();
        node.assigned(&mut assigned);
        assigned.sort_by_key(|name| &name.text);
        assigned.dedup_by_key(|name| &name.text);
        let variables: Vec<_> = assigned
            .iter()
            .filter_map(|name| Some((name.text.clone(), self.own(&name.text)?.clone())))
            .collect();
        let (value, ty) = choice(&mut Choice { translator: self, variables: &variables });
        if variables.is_empty() {
            return (value, ty);
        }
        let (at, result) = (At(node.span), self.fresh("x"));
        let names: Vec<_> =
            variables.into_iter().map(|(_, variable)| variable.name).chain([result.clone()]).collect();
        before.push(at.bind_all(&names, value));
        (at.variable(&result), ty)
    }

    fn short_circuit(&mut self, at: At, operator: &str, operands: &[Node], before: Before) -> (Expr, Type) {
        let ((first, ty), decided) = (self.node(&operands[0], before), operator == "||");
        self.conditional(&operands[1], before, |this| {
            let early = this.outcome(pixel(at, decided));
            let (second, other) =
                this.path(&operands[1], |this, value| this.outcome(at.support("tile.asBoolean", [value])));
            let (then, otherwise) = if decided { (early, second) } else { (second, early) };
            let ty =
                this.translator.warnings.operation(operator, &[(ty, first.span), (other, operands[1].span)]);
            (at.choice(at.support("tile.holds", [first]), then, otherwise), ty)
        })
    }
}

/// A choice that is being translated, with the variables that it assigns to as they were before it.
struct Choice<'a> {
    translator: &'a mut Translator,
    variables: &'a [(Symbol, scope::Variable)],
}

impl Choice<'_> {
    fn outcome(&self, value: Expr) -> Expr {
        let at = At(value.span);
        let variables = self.variables.iter().map(|(_, variable)| at.variable(&variable.name));
        if self.variables.is_empty() {
            value
        } else {
            at.expr(ExprKind::Tuple(variables.chain([value]).collect()))
        }
    }

    /// Runs the node, and then what `next` makes of its value.
    fn path(&mut self, node: &Node, next: impl FnOnce(&mut Self, Expr) -> Expr) -> (Expr, Type) {
        let mut statements = Vec::new();
        let (value, ty) = self.translator.node(node, &mut statements);
        for (name, earlier) in self.variables {
            self.translator.own(name).into_iter().for_each(|variable| variable.is_set = earlier.is_set);
        }
        (At(node.span).block(statements, next(self, value)), ty)
    }

    fn cases(&mut self, at: At, parts: &[Node]) -> (Expr, Type) {
        let (condition, then, rest) = match parts {
            [] => return (self.outcome(at.support("tile.noCase", [])), Type::ANY),
            [otherwise] => return self.path(otherwise, |this, value| this.outcome(value)),
            [condition, then, rest @ ..] => (condition, then, rest),
        };
        let mut result = Type::ANY;
        let (value, ty) = self.path(condition, |this, value| {
            let ((then, first), (otherwise, second)) =
                (this.path(then, |this, value| this.outcome(value)), this.cases(at, rest));
            result = Type::common([first, second]);
            at.choice(At(condition.span).support("tile.holds", [value]), then, otherwise)
        });
        self.translator.warnings.expect((ty, condition.span), Type::BOOLEAN, "`case`");
        (value, result)
    }
}

fn pixel(at: At, is_one: bool) -> Expr {
    at.member(if is_one { "tile.One" } else { "tile.Zero" })
}
