//! From a constraint that has no solution to a message in the user's terms.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::names::tree::{BindingId, Name, Suspension};
use crate::source::Span;
use crate::types::{
    Demand, Head, LengthFault, LengthRule, Level, Mismatch, Names, Pairing, Shape, Solved, Solver, Ty,
};
use crate::wording::{closest, count};

pub(super) const LIST_FIRST: &str = "the list comes first and the function last, as in `map(xs, f)`";

/// What the blamed expression is there for. A span is the other place that set the expectation.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Plain,
    Argument(BindingId),
    Parameter,
    Result,
    Condition,
    Index,
    RangeEnd,
    Source,
    Pattern,
    WithoutElse,
    Operand(&'static str),
    Sequence(&'static str),
    Branch(Span),
    Element(Span),
    Compared(Span),
    NextState(Span),
    Added(&'static str, Span),
}

impl Checker<'_> {
    /// Says whether it held.
    pub(super) fn flow(&mut self, span: Span, found: Ty, expected: Ty, role: Role) -> bool {
        let solved = self.solver.solve(span, |solver| solver.flow(found, expected));
        solved.map_err(|mismatch| self.report(span, mismatch, found, Some(expected), role)).is_ok()
    }

    /// Values that hold an `any` go first: a shape that is still unknown then becomes `any`, where
    /// otherwise the `any` would have to become the other value's type.
    pub(super) fn flow_all(&mut self, mut flows: Vec<(Span, Ty, Ty, Role)>) -> bool {
        if self.program.uses_any {
            flows.sort_by_cached_key(|&(_, found, ..)| !self.solver.holds_any(found));
        }
        flows.into_iter().all(|(span, found, expected, role)| self.flow(span, found, expected, role))
    }

    /// The one type that several values widen to.
    pub(super) fn join(&mut self, values: Vec<(Span, Ty)>, hint: Option<Ty>, role: fn(Span) -> Role) -> Ty {
        let joined = if hint == Some(Ty::ANY) { Ty::ANY } else { self.solver.fresh() };
        let flows = values.iter().map(|&(span, found)| (span, found, joined, role(values[0].0))).collect();
        if self.flow_all(flows) { joined } else { Ty::ERROR }
    }

    /// Adds constraints on the type `found`, and reports if they cannot hold.
    pub(super) fn attempt<T>(
        &mut self,
        span: Span,
        found: Ty,
        role: Role,
        constrain: impl FnOnce(&mut Solver) -> Solved<T>,
    ) -> Option<T> {
        self.solver
            .solve(span, constrain)
            .map_err(|mismatch| self.report(span, mismatch, found, None, role))
            .ok()
    }

    pub(super) fn expect(&mut self, span: Span, ty: Ty, head: Head, role: Role) -> Shape {
        let shape = self.attempt(span, ty, role, |solver| solver.expect(ty, head.clone()));
        shape.unwrap_or_else(|| self.solver.erroneous(head))
    }

    pub(super) fn limit_size(&mut self, span: Span, ty: Ty) -> Ty {
        if !self.solver.is_too_large(ty) {
            return ty;
        }
        self.report(span, Mismatch::TooLarge, Ty::ERROR, None, Role::Plain);
        Ty::ERROR
    }

    pub(super) fn report(
        &mut self,
        span: Span,
        mismatch: Mismatch,
        found: Ty,
        expected: Option<Ty>,
        role: Role,
    ) {
        let show = |ty| self.solver.show(ty, &mut Names::default());
        let error = |message: String| Diagnostic::error(span, message);
        let mut diagnostic = match mismatch {
            Mismatch::MissingField(name) | Mismatch::ExtraField(name)
                if let Role::Element(first) | Role::Branch(first) = role =>
            {
                error("these records must have the same fields".to_owned())
                    .label(format!("this is `{}`", show(found)))
                    .related(first, format!("only one of them has `{name}`"))
            }
            Mismatch::Shape(part) => self.wrong_shape(span, found, expected.unwrap_or(part), role),
            Mismatch::TooWide { found: level, allowed, reason } => {
                self.too_wide(span, level, allowed, reason, role)
            }
            Mismatch::MissingField(name) => {
                let fields = self.solver.fields(found).0;
                let missing = match expected {
                    None => error(format!("`{}` has no field `{name}`", show(found))),
                    Some(_) => error(format!("the field `{name}` is missing")),
                };
                match closest(&name, fields.iter().map(|(field, _)| &**field)) {
                    Some(similar) if expected.is_none() => missing.help(format!("did you mean `{similar}`?")),
                    Some(similar) => missing.help(format!("should `{similar}` be `{name}`?")),
                    None => missing,
                }
                .label(self.contrast(found, expected))
            }
            Mismatch::ExtraField(name) => error(format!("the field `{name}` is not expected here"))
                .label(self.contrast(found, expected)),
            Mismatch::Unmet(demand, part) => self.unmet(span, demand, part, role),
            Mismatch::NotIndexable(ty) => {
                let error = error(format!("`{}` cannot be indexed", show(ty)));
                match self.solver.head(ty) {
                    Some(Head::Function(_)) => error.help("arguments go in round brackets: `f(x)`"),
                    Some(Head::Record(_)) => error.help("a field is read with a dot: `r.name`"),
                    _ => error.help("only lists, strings and tuples take an index"),
                }
            }
            Mismatch::NoSuchItem { index, size } => {
                error(format!("index {index} is out of range for a tuple of {}", count(size, "item")))
                    .help("indexes start at 0")
            }
            Mismatch::Depth { is_list: true } => error("expected a number, found a list".to_owned())
                .help("arithmetic with a list gives a list; `map(xs, f)` applies a function to each element"),
            Mismatch::Depth { is_list: false } => error("expected a list, found a number".to_owned())
                .help("arithmetic gives a list only if one of its operands is a list"),
            Mismatch::Impure => error("this needs a pure function".to_owned())
                .help("a pure function does not print, read input, ask the time or draw random numbers, nor call one that does"),
            Mismatch::Factors => error("`@` multiplies two matrices, or a matrix and a vector".to_owned())
                .help("the dot product of two vectors is `u .* v`"),
            Mismatch::Infinite => error("this would need a type that contains itself".to_owned()).help(
                "a value is used both as a whole and as a part of that whole, as in `f(f)` or `x :: x`",
            ),
            Mismatch::TooLarge => error("the type of this value is too large".to_owned()),
        };
        if let Role::Argument(callee) = role
            && diagnostic.label.is_empty()
        {
            diagnostic.label = format!("in this argument of `{}`", self.program.bindings[callee].name.text);
        }
        self.diagnostics.push(diagnostic);
    }

    fn contrast(&self, found: Ty, expected: Option<Ty>) -> String {
        let Some(expected) = expected else { return String::new() };
        let names = &mut Names::default();
        format!(
            "expected `{}`, found `{}`",
            self.solver.show_expected(expected, names),
            self.solver.show(found, names)
        )
    }

    fn wrong_shape(&self, span: Span, found: Ty, expected: Ty, role: Role) -> Diagnostic {
        let names = &mut Names::default();
        let (is, other) = (self.solver.show(found, names), self.solver.show(expected, names));
        let error = |message: String| Diagnostic::error(span, message);
        let pair = |message: &str, first: Span| {
            error(message.to_owned())
                .label(format!("this is `{is}`"))
                .related(first, format!("this is `{other}`"))
        };
        let heads = (self.solver.head(found), self.solver.head(expected));
        let diagnostic = match role {
            Role::Argument(_)
                if let (Some(&Head::Function(takes)), Some(&Head::Function(given))) = heads
                    && takes != given =>
            {
                error(format!("this function takes {}, but will be given {given}", count(takes, "argument")))
                    .label(self.contrast(found, Some(expected)))
            }
            Role::Branch(first) => pair("these branches have different types", first),
            Role::Element(first) => pair("the elements of a list must have one type", first)
                .help("values of different types go in a tuple `(a, b)`, or in a list annotated `[any]`"),
            Role::Compared(first) => pair(&format!("cannot compare `{other}` with `{is}`"), first),
            Role::NextState(first) => pair("a loop's body must give the next state", first),
            Role::WithoutElse => {
                return error(format!("this `if` gives `{is}`, so it needs an `else`"))
                    .help("without `else` there is no value when the condition is false");
            }
            Role::Pattern => error(format!("this pattern is for `{other}`, but the value is `{is}`")),
            Role::Parameter => error(format!("this parameter is `{other}`, but will be given `{is}`")),
            Role::Source => error(format!("`for` walks a list or a string, not `{is}`")),
            Role::Sequence(what) => error(format!("{what} needs a list or a string, not `{is}`")),
            Role::Operand(name) => error(format!("`{name}` needs a list or a string, not `{is}`")),
            Role::Added(name, list) => {
                let error = error(format!("expected `{other}`, found `{is}`"))
                    .related(list, format!("`{name}` adds it to this"));
                if name == "++" && self.solver.is_text(expected) {
                    return error.help(
                        "`\"${s}${x}\"` adds any value to a string, and `chars : string` makes one of a list",
                    );
                }
                if name == "++" && heads.0 != Some(&Head::Sequence) {
                    return error.help("to add one element, write `xs ++ [x]`");
                }
                error
            }
            _ => error(self.contrast(found, Some(expected))),
        };
        let help = match (role, heads) {
            (Role::Source, (Some(Head::Number), _)) => {
                "to count, write `for i in [1..n]` or `for i in range(0, n)`"
            }
            (Role::Condition, (Some(Head::Number), _)) => {
                "a number is not a truth value; compare it: `x != 0`"
            }
            (Role::Condition, (Some(Head::Sequence), _)) => {
                "to ask whether it is empty, write `len(xs) == 0`"
            }
            (Role::Pattern | Role::Parameter | Role::Element(_) | Role::Branch(_), _) => return diagnostic,
            (Role::Added("::", _), _) => return diagnostic,
            (Role::Argument(_), (Some(Head::Function(_)), Some(Head::Sequence))) => LIST_FIRST,
            (_, (Some(Head::Suspended(Suspension::Lazy)), _)) => "`eval(x)` gives the value of a lazy one",
            (_, (Some(Head::Suspended(Suspension::Promise)), _)) => {
                "`await(p)` gives the result of a promise"
            }
            (_, (Some(Head::Function(_)), Some(Head::Function(_)))) => return diagnostic,
            (_, (Some(Head::Function(_)), _)) => {
                "this is a function; to call it, add its arguments in brackets"
            }
            (Role::Argument(callee), (Some(Head::Number), Some(Head::Sequence)))
                if &*self.program.bindings[callee].name.text == "@" =>
            {
                "`*` multiplies a matrix by a number"
            }
            (Role::Argument(callee), (Some(Head::Sequence), Some(Head::Number)))
                if &*self.program.bindings[callee].name.text == "fixed" =>
            {
                "`round(xs, digits)` shortens each number of a list"
            }
            (Role::Argument(_), (Some(Head::Sequence), Some(Head::Number)))
                if !self.solver.is_text(found) =>
            {
                "to apply a function to each element, write `map(xs, f)`"
            }
            (_, (Some(Head::Sequence), Some(Head::Number))) if self.solver.is_text(found) => {
                "a cast reads a number from a string: `s : int` or `s : float`"
            }
            (_, (Some(Head::Number | Head::Bool | Head::Char), _)) if self.solver.is_text(expected) => {
                "to make it a string, write `\"${x}\"` or `x : string`"
            }
            _ => return diagnostic,
        };
        diagnostic.help(help)
    }

    fn too_wide(&self, span: Span, found: Level, allowed: Level, reason: Span, role: Role) -> Diagnostic {
        let (name, wanted) = (found.name(), allowed.name());
        let message = match (role, allowed) {
            (Role::Index, _) => format!("an index must be an `int`, but this is `{name}`"),
            (Role::RangeEnd, _) => {
                format!("the ends of a range must be whole numbers (`int` or `bigint`), but this is `{name}`")
            }
            (Role::Operand(operator), _) => format!("`{operator}` needs real numbers, not `{name}`"),
            (Role::Argument(_), Level::Big) => format!("expected a whole number, found `{name}`"),
            (Role::Argument(_), Level::Float) => format!("expected a real number, found `{name}`"),
            _ => format!("expected `{wanted}`, found `{name}`"),
        };
        let mut error = Diagnostic::error(span, message);
        // A limit of `bigint` comes from a range, whose ends are nearly always ints.
        let is_whole = allowed == Level::Big && matches!(role, Role::Argument(_));
        let wanted = if is_whole { "int" } else { wanted };
        if reason != span && reason != Span::default() && !self.is_library(reason) {
            error = error.related(
                reason,
                if is_whole { "this must be whole".to_owned() } else { format!("this must be `{wanted}`") },
            );
        }
        error.help(match (role, found) {
            (Role::RangeEnd, _) => {
                "cast it, as in `[1..sqrt(n) : int]`, or use `range(a, b, step)` or `linspace(a, b, n)`"
                    .to_owned()
            }
            (_, Level::Complex) => "`re(z)`, `im(z)` and `abs(z)` give real numbers".to_owned(),
            _ => format!("a number widens by itself, but narrows only by a cast: `x : {wanted}`"),
        })
    }

    fn unmet(&self, span: Span, demand: Demand, part: Ty, role: Role) -> Diagnostic {
        let shown = self.solver.show(part, &mut Names::default());
        let error = |message: String| Diagnostic::error(span, message);
        match demand {
            Demand::Numeric => {
                let error = error(match role {
                    Role::Operand(operator) if !operator.starts_with(char::is_alphabetic) => {
                        format!("`{operator}` needs numbers or lists of numbers, not `{shown}`")
                    }
                    _ => format!("expected a number or a list of numbers, found `{shown}`"),
                });
                match self.solver.head(part) {
                    Some(Head::Sequence) => {
                        error.help("strings are joined with `++`, and `s : float` reads a number")
                    }
                    Some(Head::Function(_)) => {
                        error.help("this is a function; to call it, add its arguments in brackets")
                    }
                    Some(Head::Suspended(Suspension::Lazy)) => {
                        error.help("`eval(x)` gives the value of a lazy one")
                    }
                    Some(Head::Suspended(Suspension::Promise)) => {
                        error.help("`await(p)` gives the result of a promise")
                    }
                    Some(Head::Tuple(2..)) => error.help("a vector is written in square brackets: `[x, y]`"),
                    Some(Head::Bool | Head::Char) => error.help("`x : int` makes it a number"),
                    _ => error,
                }
            }
            Demand::Comparable => error(format!("cannot compare `{shown}`"))
                .help("functions, lazy values, promises and what holds them cannot be compared"),
            Demand::Ordered => error(format!("`{shown}` has no order"))
                .help("`<` orders real numbers, chars, strings, and lists and tuples of them"),
            Demand::CastsToNumber | Demand::CastsToInt => error(format!("cannot cast `{shown}` to a number")),
            Demand::CastsToChar => error(format!("cannot cast `{shown}` to `char`")),
        }
    }

    pub(super) fn report_no_fields(&mut self, name: &Name, ty: Ty) {
        let shown = self.solver.show(ty, &mut Names::default());
        let text = &name.text;
        let error =
            Diagnostic::error(name.span, format!("`{shown}` is not a record, so it has no field `{text}`"));
        let is_function =
            self.program.bindings.values().any(|known| known.is_top_level && known.name.text == *text);
        self.diagnostics.push(match &**text {
            "len" | "length" | "size" => error.help("the length of a list is `len(xs)`"),
            _ if is_function => {
                error.help(format!("a function is called as `{text}(x)`, or as `x |> {text}`"))
            }
            _ => error,
        });
    }

    pub(super) fn report_length_faults(&mut self) {
        let mut reported = FxHashSet::default();
        for LengthFault { rule, length, other, site, origin } in self.solver.length_faults() {
            let message = match rule {
                LengthRule::Same(_, Pairing::Elements) => {
                    format!("these vectors have different lengths: {length} and {other}")
                }
                LengthRule::Same(_, Pairing::Square) => {
                    format!("this needs a square matrix, but found a {length} × {other} one")
                }
                LengthRule::Same(_, Pairing::Factors) => {
                    format!("`@` cannot multiply rows of length {length} by columns of length {other}")
                }
                LengthRule::Same(_, Pairing::RightSide) => format!(
                    "the matrix has {}, but the right side has {other}",
                    count(length as usize, "row")
                ),
                LengthRule::Exactly(_) => {
                    format!("expected a list of length {other}, found one of length {length}")
                }
                LengthRule::Index(_) if length == 0 => {
                    format!("index {other} is out of range: the list is empty")
                }
                LengthRule::Index(_) => {
                    format!("index {other} is out of range for a list of length {length}")
                }
                LengthRule::SliceBound(_) => {
                    format!("a slice at {other} is out of range for a list of length {length}")
                }
            };
            let mut error = Diagnostic::error(site, message);
            if origin != site && !self.is_library(origin) {
                error = error.related(origin, "the lengths matter here");
            }
            if matches!(rule, LengthRule::Index(_)) && other == length && length > 0 {
                error = error.help(format!("indexes start at 0, so the last is {}", length - 1));
            }
            if reported.insert(site) {
                self.diagnostics.push(error);
            }
        }
    }
}
