//! Numerical loops and recursions of the shapes that the optimiser treats specially, long enough for it
//! to do so.

use super::{Form, Generator};
use crate::types::{INT, Level, Type};

pub const FORMS: &[Form] = &[
    (5, floats),
    (4, ints),
    (2, table),
    (3, built_by_recursion),
    (1, rebuilt),
    (4, linked),
    (3, overlapping),
    (3, joined),
    (6, recurrence),
    (3, search),
    (6, siblings),
    (5, periodic),
    (5, truths),
    (10, edged),
];

const FLOAT: Type = Type::Number(Level::Float);

impl Generator {
    /// A count that the compiler does not know, on either side of the widths of vectors and blocks.
    fn rounds(&mut self) -> String {
        let count = self.pick(&[19, 0, 1, 3, 8, 15, 16, 17, 23, 32, 45]);
        if self.one_in(4) { count.to_string() } else { format!("(\"{count}\" : int)") }
    }

    /// Arithmetic on ints whose checks may or may not be needless.
    fn polynomial(&mut self, leaves: &[&str], depth: u32) -> String {
        self.node(None, |g| match g.below(if depth == 0 { 2 } else { 7 }) {
            0 => g.pick(leaves).to_owned(),
            1 if g.dares() => g.pick(&["4611686018427387904", "3037000500", "-9223372036854775807"]).into(),
            1 => g.pick(&["1", "2", "7", "-3", "1073741823"]).into(),
            2 if g.one_in(3) => {
                let (int, divisor) = (g.pick(leaves), g.pick(&["2", "4", "6"]));
                let (test, otherwise) = (g.pick(&["== 0", "!= 1", "<= 0"]), g.polynomial(leaves, depth - 1));
                format!("(if ({int} - 9) % {divisor} {test} then ({int} - 9) / {divisor} else 3 * abs({otherwise}))")
            }
            2 => {
                let (operator, divisor) = (g.pick(&["/", "%"]), g.pick(&["2", "3", "8", "1000", "-5", "7"]));
                format!("({} {operator} {divisor})", g.polynomial(leaves, depth - 1))
            }
            _ => {
                let operator = g.pick(&["+", "-", "+", "*"]);
                format!("({} {operator} {})", g.pick(leaves), g.polynomial(leaves, depth - 1))
            }
        })
    }

    /// Arithmetic on floats, with no NaN whose sign could show.
    fn formula(&mut self, leaves: &[&str], depth: u32) -> String {
        self.node(None, |g| {
            let part = |g: &mut Self| g.formula(leaves, depth - 1);
            match g.below(if depth == 0 { 1 } else { 8 }) {
                0 => g.pick(leaves).to_owned(),
                1 => format!("{}({})", g.pick(&["abs", "floor", "ceil", "trunc", "-", "sin"]), part(g)),
                2 => format!("({} / sqrt(0.3 + abs({})))", part(g), part(g)),
                3 => format!(
                    "(if {} {} {} then {} else 0.1)",
                    part(g),
                    g.pick(&["<", ">=", "==", "!="]),
                    part(g),
                    part(g)
                ),
                _ => format!("({} {} {})", part(g), g.pick(&["+", "-", "*"]), part(g)),
            }
        })
    }

    /// An index near `i`, for a list two longer than the loop.
    fn near(&mut self, i: &str, n: &str) -> String {
        match self.below(5) {
            _ if self.dares() => format!("{i} {}", self.pick(&["+ 3", "- 1", "* 2"])),
            0 => format!("{n} - {i}"),
            1 => format!("{i} / 2"),
            offset => format!("{i} + {}", offset - 2),
        }
    }
}

fn floats(g: &mut Generator, ty: &Type) -> Option<String> {
    let is_sum = *ty == FLOAT;
    if !is_sum && *ty != FLOAT.list() {
        return None;
    }
    let (scale, rounds) = (g.expr(&FLOAT), if g.one_in(8) { "(\"131\" : int)".into() } else { g.rounds() });
    let reads = [(); 2].map(|()| format!("xs[{}]", g.near("i", "n")));
    let whole = format!("({} : float)", g.polynomial(&["i", "n"], 2));
    let item = g.formula(&[&reads[0], &reads[1], &whole, "scale"], 3);
    let list = match g.below(5) {
        0 => format!("[{item} for i in range(0, n) if i % 5 != 1]"),
        1 => format!("[{item} for _ in range(0, n / 8) for i in range(0, n)]"),
        2 => format!("(xs[1..n + 1] * scale - [{item} for i in range(0, n)])"),
        _ => format!("[{item} for i in range(0, n)]"),
    };
    let start = format!(
        "let scale = finite({scale}); let n = {rounds}; let xs = [1 / (k + 0.7) for k in [0..n + 1]]"
    );
    Some(format!("({{ {start}; {} }})", if is_sum { format!("sum({list})") } else { list }))
}

fn ints(g: &mut Generator, ty: &Type) -> Option<String> {
    if *ty != INT && *ty != INT.list() {
        return None;
    }
    let (other, rounds) = (g.expr(&INT), g.rounds());
    let (read, written) = (format!("ks[{}]", g.near("i", "n")), g.near("i", "n"));
    let item = g.polynomial(&["i", "n", "other", &read], 3);
    let value = match (*ty == INT, g.below(3)) {
        (true, 0) => {
            format!("sum([{item} for j in range(0, n / 8) for i in range(0, n) if (i + j) % 3 != 0])")
        }
        (true, 1) => "sum([(with t = i while t % 7 != 0 { t + 1 }) for i in [1..n]]) + len(ks)".into(),
        (true, _) => {
            format!("(with total = 0 for i in range(0, n) {{ if i < 5 then total - 1 else total + {item} }})")
        }
        (false, 0) => format!("(with ks = ks for i in range(0, n) {{ set(ks, {written}, {item} % 99) }})"),
        (false, 1) => format!(
            "(with (ks, spare) = (ks, [1]) for i in range(0, n) {{ \
             if i == 20 then (spare ++ ks, ks) else (set(ks, {written}, {item} % 99), spare) }})[0]"
        ),
        (false, _) => format!("[{item} for i in range(0, n)]"),
    };
    Some(format!(
        "({{ let other = {other}; let n = {rounds}; let ks = [k * k % 11 for k in [0..n + 1]]; {value} }})"
    ))
}

/// Updates of a table's rows, whose first state is still needed half the time.
fn table(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == INT.list()).then(|| {
        let (rounds, row) = (g.rounds(), g.pick(&["i", "i + 1", "1", "j % 3"]));
        let reads = [(); 2].map(|()| format!("t[{}][{}]", g.pick(&[row, "i", "i + 1", "0", "j % 4"]), g.near("j", "n")));
        let item = g.polynomial(&[&reads[0], &reads[1], "j"], 2);
        let new = match g.below(4) {
            0 => format!("t[{row}] ++ [{item} % 99]"),
            _ => format!("set(t[{row}], {}, {item} % 99)", g.near("j", "n")),
        };
        let step = format!("set(t, {row}, {new})");
        let step = if g.one_in(3) { format!("if j % 3 == 0 then t else {step}") } else { step };
        format!(
            "({{ let n = {rounds}; let first = [[i * j % 7 for j in [0..n + 1]] for i in range(0, 4 + n % 2)]; \
             let t = with t = first for i in range(0, {}) {{ with t = t for j in range(0, n) {{ {step} }} }}; \
             [sum(row) for row in t] ++ {}[1] }})",
            if g.dares() { "9" } else { "3 - n % 2" },
            g.pick(&["t", "first"]),
        )
    })
}

fn built_by_recursion(g: &mut Generator, ty: &Type) -> Option<String> {
    let Type::List(element) = ty else { return None };
    let (list, f, rest) = (g.expr(ty), g.fresh("go"), g.fresh("u"));
    g.scoped(|g| {
        let x = g.bind(element);
        let way = |g: &mut Generator| match g.below(5) {
            0..=1 => format!("{} :: {f}({rest})", g.expr(element)),
            2 => format!("{x} :: {} ++ {f}({rest})", g.expr(ty)),
            3 => format!("{f}({rest})"),
            _ => format!("reverse({rest})"),
        };
        let (then, otherwise) = (g.node(None, way), g.node(None, way));
        let step = format!("if {} then {then} else {otherwise}", g.expr(&Type::Bool));
        Some(format!("({{ let rec {f} = (whole) -> match whole {{ {x} :: {rest} -> {step}, none -> none }}; {f}({list}) }})"))
    })
}

/// Passes a list through a search tree, of which an earlier state is still needed half the time.
fn rebuilt(g: &mut Generator, ty: &Type) -> Option<String> {
    let Type::List(_) = ty else { return None };
    let (first, second, kept) = (g.expr(ty), g.expr(ty), g.pick(&["", " ++ inOrder(early)"]));
    Some(format!(
        "({{ let (first, second) = ({first}, {second}); let early = foldLeft(enumerate(first), Bare, grow); \
         inOrder(foldLeft(enumerate(second ++ second), early, grow)){kept} }})"
    ))
}

/// Updates the lists in a chain's links while it walks or rebuilds the chain, and reads the old ones after.
fn linked(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == INT).then(|| {
        let changed = g.pick(&["set(xs, 0, 9)", "(xs ++ [5])", "(4 :: xs)", "set(xs[1..], 0, 7)", "xs"]);
        let old = g.pick(&["xs[0]", "len(xs)", "sum(xs)", "weigh(chain)", "0"]);
        let step = match g.below(5) {
            0 => format!("Link({changed}, go(rest))"),
            1 => format!("Link({changed}, Link(xs, go(rest)))"),
            2 => format!("Link([sum({changed}) + weigh(go(rest)) + {old}, 1], End)"),
            3 => format!("{{ let ys = {changed}; Link(ys ++ [{old} % 9], go(rest)) }}"),
            _ => format!("if len(xs) % 2 == 0 then Link({changed}, rest) else Link(xs, go(rest))"),
        };
        let (link, kept) = (g.pick(&["[0..k]", "sort([0..k])", "row"]), g.pick(&["", " + weigh(first)"]));
        format!(
            "({{ let rec go = (chain) -> match chain {{ Link(xs, rest) -> {step}, End -> End }}; let n = {}; \
             let row = [0..n]; let first = with c = End for k in [1..n % 7] {{ Link({link}, c) }}; \
             weigh(go(first)){kept} }})",
            g.rounds()
        )
    })
}

/// A recursion that makes some calls twice.
fn overlapping(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == INT).then(|| {
        let arguments = ["n - 1, k", "n - 2, k", "n - 1, k - 1", "n - 1, k + 1", "n / 2, k"];
        let calls = [(); 2].map(|()| format!("ways({})", g.pick(&arguments)));
        let (base, step) = (g.pick(&["n", "k", "1", "traced(1)"]), g.polynomial(&[&calls[1], "n"], 1));
        let (end, rounds) = (g.pick(&["n < 2", "n < 1 || k == 0"]), g.rounds());
        format!(
            "({{ let rec ways = (n, k) -> if {end} then {base} else ({} + {} + {step}) % 1009; ways({rounds} % 6, 2) }})",
            calls[0], calls[1]
        )
    })
}

/// A loop over lists that `++` joins.
fn joined(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == INT || *ty == INT.list()).then(|| {
        let parts = ["[1..n]", "ks", "[k * 3 for k in ks]", "[k for k in ks if k > 2]", "[n]", "ks[1..]"];
        let whole = (0..2 + g.below(2)).map(|_| g.pick(&parts)).collect::<Vec<_>>().join(" ++ ");
        let item = g.polynomial(&["i", "x", "n"], 2);
        let list = format!("[{item} for (i, x) in enumerate({whole}){}]", g.pick(&["", " if x != 4"]));
        let value = if *ty == INT { format!("sum({list})") } else { list };
        format!("({{ let n = {}; let ks = [k * k % 11 for k in [0..n]]; {value} }})", g.rounds())
    })
}

/// A row that grows by one item in each round, from reads under branches on the data or on the index.
fn recurrence(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == INT || *ty == INT.list()).then(|| {
        let read = |g: &mut Generator| match g.below(3) {
            0 if g.dares() => "row[i + 1]".to_owned(),
            0 => format!("row[{}]", g.pick(&["i", "0", "len(row) - 1", "i / 2"])),
            _ => format!("ks[{}]", g.near("i", "n")),
        };
        let [tested, first, second] = [(); 3].map(|()| read(g));
        let (test, guarded) = match g.below(4) {
            0 => ("i > 2".to_owned(), "ks[i - 3]"),
            1 => (format!("{tested} > 99"), "ks[i + 5]"),
            _ => (format!("{tested} < {}", g.pick(&["5", "n", "ks[i]"])), "1"),
        };
        let [then, otherwise] =
            [format!("({first} + {guarded}) % 13"), format!("{} % 17", g.polynomial(&[&second, "i"], 1))];
        let step = match g.below(5) {
            0 => format!("(if {test} then {then} else {otherwise}) :: row"),
            1 => format!("if {test} then row ++ [{then}] else row ++ [{otherwise}]"),
            2 => format!("if {test} then {then} :: row else row ++ [{otherwise}]"),
            3 => format!("set(row ++ [1], i, if {test} then {then} else {otherwise})"),
            _ => format!("row ++ [if {test} then {then} else {otherwise}]"),
        };
        let list = format!("(with row = {} for i in range(0, n) {{ {step} }})", g.pick(&["[3]", "[n, 2]"]));
        let value = if *ty == INT { format!("sum({list})") } else { list };
        format!("({{ let n = {}; let ks = [k * k % 11 for k in [0..n + 1]]; {value} }})", g.rounds())
    })
}

/// A search that changes a list in several ways, and so still needs the old one.
fn search(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == INT).then(|| {
        let moves = ["set(xs, k, depth)", "k :: xs", "xs ++ [k]", "filter(xs, (x) -> x != k) ++ [1, 2]"];
        let (moved, start) = (g.pick(&moves), g.pick(&["[0..n + 1]", "[1, 2, 3]", "[0..n + 3][1..n + 3]"]));
        format!(
            "({{ let rec go = (xs, depth) -> if depth == 0 then xs .* [1..len(xs)] \
             else sum([go({moved}, depth - 1) % 101 + xs[k] for k in [0..1]]); let n = {}; go({start}, n % 4) }})",
            g.rounds()
        )
    })
}

/// Several folds over one list, of which the later may need the earlier.
fn siblings(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == FLOAT || *ty == FLOAT.list()).then(|| {
        let mut folds = String::new();
        for (name, earlier) in [("a", "n"), ("b", "a"), ("c", "b")] {
            let fold = match g.below(10) {
                0..=1 => "sum(ys)".to_owned(),
                2..=3 if g.dares() => "ys .* xs[1..]".to_owned(),
                2..=3 => format!("ys .* {}", g.pick(&["xs", "ys", "xs^2"])),
                4 => format!("sum([{} for y in ys])", g.formula(&["y", "y", earlier], 1)),
                5 => format!("{earlier} * 0.5 + sum(xs)"),
                6 => format!("(with t = {earlier} * 1.0 for y in ys {{ max(t, y) / 2 }})"),
                7 => "sum([y for y in ys if y > 0.1])".to_owned(),
                8 => format!("sum([{} for i in range(0, n) if ys[i] > 0]) * 1.0", g.polynomial(&["i"], 1)),
                _ => format!("sum(ys) + {}", g.pick(&["traced(1)", "len(set(xs ++ [1], 0, 2))"])),
            };
            folds += &format!("let {name} = {fold}; ");
        }
        format!(
            "({{ let n = {}; let xs = [1 / (k + 0.7) for k in range(0, n)]; let ys = 3 * xs - 0.3; {folds}{} }})",
            g.rounds(),
            if *ty == FLOAT { "a + 3 * b - c" } else { g.pick(&["[a, b, c] ++ []", "[a, b, c] ++ ys"]) }
        )
    })
}

/// A loop that branches on its index modulo small constants.
fn periodic(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == INT || *ty == FLOAT || *ty == INT.list()).then(|| {
        let [first, second] = [(); 2].map(|()| {
            let (int, divisor) = (g.pick(&["i", "(i + 4)", "(i - 2)"]), g.pick(&["2", "3", "5", "4", "7"]));
            format!("{int} % {divisor} {}", g.pick(&["== 0", "!= 1", "< 2"]))
        });
        let test = format!("{first} {} {second}", g.pick(&["||", "&&"]));
        let (item, start) = (g.polynomial(&["i", "n"], 2), g.pick(&["0", "1", "2", "-3", "n % 3"]));
        let value = match ty {
            Type::List(_) => format!("[{item} for i in [{start}..n] if {test}]"),
            _ if *ty == INT => format!("sum([if {test} then {item} else i % 2 for i in [{start}..n]])"),
            _ => format!("sum([(if {test} then 4 else {item}) / (i + 3.5) for i in [{start}..n]])"),
        };
        format!("({{ let n = {}; {value} }})", g.rounds())
    })
}

/// A fold of truths, whose later rounds may fail.
fn truths(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == Type::Bool || *ty == INT).then(|| {
        let read = format!("ks[{}]", g.near("i", "n"));
        let test = format!("{} {} 5", g.polynomial(&["i", "n", &read], 2), g.pick(&["==", "!=", "<", ">"]));
        let fold = match g.below(6) {
            4.. => {
                let last = g.pick(&["1", "-1", "1073741823", "1073741824", "9223372036854775807"]);
                let item = g.polynomial(&["k", "i"], 1);
                format!("({{ let ks = ks ++ [{last}]; [any([k + i == {item} for k in ks]) for i in [0..2 + n]][2] }})")
            }
            0 => format!("all([{test} for i in range(0, n)])"),
            1 => format!("any([{test} for i in range(0, n) if i != 2])"),
            _ => {
                let (start, operator) = (g.pick(&["true", "false", "n > 9"]), g.pick(&["&&", "||", "!="]));
                format!("(with t = {start} for i in range(0, n) {{ t {operator} ({test}) }})")
            }
        };
        let value = if *ty == INT { format!("(if {fold} then 1 else 2)") } else { fold };
        format!("({{ let n = {}; let ks = [k * k % 11 for k in [0..n + 1]]; {value} }})", g.rounds())
    })
}

/// A loop that treats the rounds near its ends apart.
fn edged(g: &mut Generator, ty: &Type) -> Option<String> {
    [INT, FLOAT, INT.list(), FLOAT.list()].contains(ty).then(|| {
        let [first, second] = [(); 2].map(|()| {
            let index = g.pick(&["i", "i", "i + 1", "i - 2"]);
            let bound = g.pick(&["0", "2", "-1", "70", "n - 1", "n", "len(ks) - 3", "w", "w + 1"]);
            let (left, right) = if g.one_in(2) { (index, bound) } else { (bound, index) };
            format!("{left} {} {right}", g.pick(&["==", "==", "!=", "<", "<="]))
        });
        let test = format!("{first} {} {second}", g.pick(&["||", "&&"]));
        let (list, near) = (if *ty == INT || *ty == INT.list() { "ks" } else { "xs" }, g.near("i", "n"));
        let mut branches = ["7".to_owned(), format!("{list}[{near}] * {list}[i] + {list}[i + 1]")];
        branches.rotate_left(g.below(2));
        let item = format!("if {test} then {} else {}", branches[0], branches[1]);
        let value = match ty {
            Type::List(_) if g.one_in(4) => {
                format!("(with t = {list} for i in range(0, n) {{ set(t, i + 1, {item}) }}) ++ {list}[..1]")
            }
            Type::List(_) if g.one_in(4) => format!("[{list}[{near}] for i in range(0, n) if {test}]"),
            Type::List(_) => format!("[{item} for i in range(0, n)]"),
            _ => format!("sum([{item} for i in range(0, n)])"),
        };
        let w = g.pick(&["n / 2", "n + 5", "-n", "9223372036854775807 - n", "n - 9223372036854775807"]);
        format!(
            "({{ let n = {}; let w = {w}; let ks = [k * k % 11 for k in [0..n + 1]]; let xs = ks / 0.7; {value} }})",
            g.rounds()
        )
    })
}
