//! Comprehensions, loops, folds and recursion: whatever repeats.

use super::{Form, Generator, Meaning, assemble, select};
use crate::types::{FIELDS, Field, INT, Type};

pub const FORMS: &[Form] = &[(8, comprehension), (4, iteration), (1, indexed), (2, recursion)];

impl Generator {
    /// The next value of `state`, which is larger by no more than something that does not depend on it.
    pub(super) fn step(&mut self, state: &str, ty: &Type) -> String {
        self.node(Some(ty), |g| {
            if g.choices.is_simplest() {
                return state.to_owned();
            }
            if g.choices.may_nest() && g.one_in(4) {
                let condition = g.seeing(state, ty, &Type::Bool);
                return format!("(if {condition} then {} else {})", g.step(state, ty), g.step(state, ty));
            }
            match ty {
                Type::Record(fields) if g.one_in(2) => {
                    let i = g.below(fields.len());
                    format!("{{{state} with {} = {}}}", FIELDS[i], g.step(&select(state, ty, i), &fields[i]))
                }
                _ if ty.is_bounded() && g.one_in(2) => g.seeing(state, ty, ty),
                Type::Tuple(parts) | Type::Record(parts) => {
                    let steps = parts.iter().enumerate().map(|(i, part)| g.step(&select(state, ty, i), part));
                    assemble(ty, steps.collect())
                }
                _ if ty.is_number() || (ty.scalar().is_number() && g.one_in(4)) => {
                    format!("({state} {} {})", g.pick(&["+", "-", "+", "*"]), g.narrow(ty.scalar()))
                }
                Type::String => format!("({state} ++ {})", g.expr(ty)),
                Type::List(element) => g.list_step(state, element),
                Type::Data(data, _) => {
                    let recursive = data.constructors.iter().find(|(_, all)| all.contains(&Field::Recursive));
                    recursive.map_or(state.to_owned(), |found| g.apply_constructor(found, ty, Some(state)))
                }
                Type::Function(parameters, result) if parameters.is_empty() => {
                    format!("(() {{ let got = {state}(); {} }})", g.step("got", result))
                }
                _ => g.expr(ty),
            }
        })
    }

    fn list_step(&mut self, state: &str, element: &Type) -> String {
        let changed = match self.below(6) {
            0 => return format!("({state} ++ [{}])", self.narrow(element)),
            1 => return format!("({} :: {state})", self.narrow(element)),
            2 => format!("tail({state}) ++ [head({state})]"),
            3 => format!(
                "set(set({state}, 0 * len({state}), {state}[len({state}) - 1]), len({state}) - 1, head({state}))"
            ),
            _ => {
                let (index, old) = (self.index(state), self.fresh("u"));
                let new = self.step(&old, element);
                format!("{{ let at = {index}; let {old} = {state}[at]; set({state}, at, {new}) }}")
            }
        };
        format!("(if len({state}) == 0 then {state} else {changed})")
    }

    /// An expression that may use `state` freely.
    fn seeing(&mut self, state: &str, state_type: &Type, ty: &Type) -> String {
        self.scoped(|g| {
            g.define(state, Meaning::Value(state_type.clone()));
            g.expr(ty)
        })
    }

    /// A first state, and whether it is narrower than `ty`.
    fn start(&mut self, ty: &Type) -> (String, bool) {
        let first = self.node(None, |g| if g.one_in(3) { g.narrower(ty) } else { ty.clone() });
        (self.expr(&first), first != *ty)
    }

    /// A step that, with `widens`, has the type `ty` even if the state starts narrower.
    fn widening_step(&mut self, state: &str, ty: &Type, widens: bool) -> String {
        let step = self.step(state, ty);
        match widens {
            false => step,
            true if ty.scalar().is_number() => format!("({step} + {})", self.expr(ty.scalar())),
            true => format!("(if {} then {step} else {})", self.expr(&Type::Bool), self.expr(ty)),
        }
    }
}

fn comprehension(g: &mut Generator, ty: &Type) -> Option<String> {
    let Type::List(element) = ty else { return None };
    g.scoped(|g| {
        let mut clauses = String::new();
        for _ in 0..if g.one_in(4) { 2 } else { 1 } {
            let (source, item) = g.source();
            clauses += &format!(" for {} in {source}", g.binder(&item));
            if g.one_in(3) {
                clauses += &format!(" if {}", g.expr(&Type::Bool));
            }
        }
        Some(format!("[{}{clauses}]", g.expr(element)))
    })
}

fn iteration(g: &mut Generator, ty: &Type) -> Option<String> {
    let ((first, widens), state) = (g.start(ty), g.fresh("s"));
    g.scoped(|g| {
        if g.one_in(4) {
            let (limit, count) = (g.small(5), g.bind(&INT));
            let next = g.widening_step(&state, ty, widens);
            let head = format!("with ({count}, {state}) = (0, {first}) while {count} < {limit}");
            return Some(format!("({head} {{ ({count} + 1, {next}) }})[1]"));
        }
        let (source, element) = g.source();
        let (item, next) = (g.binder(&element), g.widening_step(&state, ty, widens));
        Some(match g.below(4) {
            0..=1 => format!("(with {state} = {first} for {item} in {source} {{ {next} }})"),
            2 => format!("foldLeft({source}, {first}, ({state}, {item}) -> {next})"),
            _ => format!("fold({source}, {first}, ({item}, {state}) -> {next})"),
        })
    })
}

/// A loop over the indexes of a list, whose bounds checks the optimiser tries to remove.
fn indexed(g: &mut Generator, ty: &Type) -> Option<String> {
    let ((source, element), first) = (g.source(), g.expr(ty));
    let (list, state) = (g.fresh("u"), g.fresh("s"));
    let (from, short) = (g.below(2), g.below(2));
    let offset = if g.dares() { g.pick(&["+ 1", "- 1"]).into() } else { format!("+ {}", short) };
    let offset = if from == 1 && g.one_in(2) { "- 1".into() } else { offset };
    let indexes = g.pick(&[
        format!("range({from}, len({list}) - {short})"),
        format!("[{from}..len({list}) - {}]", short + 1),
        format!("range(len({list}) - {}, {from} - 1, -1)", short + 1),
    ]);
    g.scoped(|g| {
        let (index, item) = (g.bind(&INT), g.bind(&element));
        let body = format!("let {item} = {list}[{index} {offset}]; {}", g.step(&state, ty));
        Some(format!(
            "({{ let {list} = {source}; with {state} = {first} for {index} in {indexes} {{ {body} }} }})"
        ))
    })
}

fn recursion(g: &mut Generator, ty: &Type) -> Option<String> {
    let ((first, widens), rounds) = (g.start(ty), g.small(5));
    let (f, other, state) = (g.fresh("go"), g.fresh("go"), g.fresh("s"));
    let definitions = g.scoped(|g| {
        let n = g.bind(&INT);
        let next = g.widening_step(&state, ty, widens);
        let annotation = if ty.is_concrete() && g.one_in(3) { format!(": {ty}") } else { String::new() };
        let define = |name: &str, call: String| {
            format!("let rec {name} = ({n}, {state}{annotation}) -> if {n} <= 0 then {state} else {call}")
        };
        match g.below(6) {
            0..=1 => define(&f, format!("{f}({n} - 1, {next})")),
            2 => {
                let back = define(&other, format!("{f}({n} - 1, {})", g.step(&state, ty)));
                format!("{}; {back}", define(&f, format!("{other}({n} - 1, {next})")))
            }
            3 => define(&f, format!("{next} |> (later) -> {f}({n} - 1, later)")),
            // The optimiser cannot tell which closure this tail call goes through.
            4 => define(&f, format!("[(k) -> {f}(k, {next}), (k) -> {f}(k, {state})][{n} % 2]({n} - 1)")),
            _ => define(&f, format!("{{ let {state} = {f}({n} - 1, {state}); {next} }}")),
        }
    });
    Some(format!("({{ {definitions}; {f}({rounds}, {first}) }})"))
}
