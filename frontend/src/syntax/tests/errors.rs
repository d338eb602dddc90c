use super::{messages, parsed};
use crate::render::render;
use crate::source::Sources;

/// Checks that each program has exactly one error, and that the user sees the given words in it.
#[track_caller]
fn assert_errors(cases: &[(&str, &str)]) {
    for (text, words) in cases {
        let mut sources = Sources::default();
        sources.add("main.vec3".into(), (*text).into(), false);
        let shown: Vec<String> =
            parsed(text).diagnostics.iter().map(|error| render(error, &sources, false)).collect();
        assert!(shown.len() == 1 && shown[0].contains(words), "{text}\n{}", shown.join("\n"));
    }
}

#[test]
fn text() {
    assert_errors(&[
        ("/* note", "never closed"),
        ("# note\nprint(1)", "`//`"),
        ("print(#xs)", "`#`"),
        ("print(“hello”)", "straight double quotes"),
        ("print(x²)", "`^2`"),
        ("let x₁ = 2", "`_1`"),
        ("let a = 5 €", "U+20AC"),
        ("print(3 − 1)", "minus sign"),
        ("print(3 × 2)", "`*`"),
        ("print(1 ≤ 2)", "`<=`"),
        ("print(1e999)", "too large for a float"),
        ("print(a')", "transpose(a)"),
        ("print('abc')", "double quotes"),
        ("print('a)", "never closed"),
        ("print(\"abc)", "string is never closed"),
        ("print(\"a ${1} b)", "string is never closed"),
        ("print(\"a ${x\")", "`${` is never closed"),
        ("print(\"a ${}\")", "expected an expression"),
        ("print(\"C:\\data\")", "unknown escape"),
        ("print(\"\\u{d800}\")", "Unicode character"),
    ]);
}

#[test]
fn brackets_and_unfinished_lines() {
    assert_errors(&[
        ("print((1 + 2)\nprint(3)", "`(` is never closed"),
        ("let a = [\n    1,\n    2\nlet b = 2", "`[` is never closed"),
        ("let f = (x) {\n    for i in x {\n        print(i)\n}\nprint(1)", "indentation"),
        ("print([1, 2}", "expected `]`"),
        ("print([1, 2))", "`[`"),
        ("let a = [0..5)", "range(start, end)"),
        ("print(1))", "no `(` to close"),
        ("let a = 1 +\nlet b = 2", "expected an expression"),
        ("let a =", "end of the file"),
        ("let a = 1 let b = 2", "end of the statement"),
    ]);
}

#[test]
fn operators() {
    assert_errors(&[
        ("print(1 <$> 2)", "no operator `<$>`"),
        ("print((<$>))", "no operator"),
        ("{ let (<%>) = (a, b) -> a }\nprint(1 <%> 2)", "no operator"),
        ("let (<%>) = (a, b) -> a <%> b", "let rec (<%>)"),
        ("print(map(xs, (* 2)))", "`(*)`"),
        ("let (->) = (a, b) -> a", "cannot be an operator"),
        ("let (+++++++++++++++++) = (a, b) -> a", "at most 16"),
        ("let (<%>): (int, int) -> int = max", "parameters"),
        ("infixl 12 (<%>)", "from 1 to 9"),
        ("infixl 7 +", "operator in brackets"),
        ("print(1 < 2 <= 3 < 4)", "&&"),
        ("infixr 7 (<%>)\nprint(1 + 2 <%> 3)", "needs brackets"),
    ]);
}

#[test]
fn habits_from_other_languages() {
    assert_errors(&[
        ("x = 1", "let x ="),
        ("f(x) = x^2", "let f = (x) ->"),
        ("xs[0] = 1", "set(xs"),
        ("r.a = 1", "{r with"),
        ("x += 1", "names never change"),
        ("for i in xs { n++ }", "names never change"),
        ("for i in xs { total = total + i }", "cannot assign"),
        ("with t = 0 for i in xs { t = t + i }", "leave out `t =`"),
        ("let f = (x) {\n    y = x + 1\n    y * 2\n}", "let y ="),
        ("let f(x) = x", "let f = (x) ->"),
        ("let f x = x", "let f = (x) ->"),
        ("let mut x = 1", "mutable"),
        ("let x = 1 in x", "needs no `in`"),
        ("let a, b = (1, 2)", "(a, b)"),
        ("let type = 1", "reserved word"),
        ("def f(x):\n    return x + 1\nprint(1)", "Vec3 has no `def`"),
        ("function f(x)\n    x + 1\nend", "let f ="),
        ("var x = 1", "let x ="),
        ("let f = (x) { return x }", "last expression"),
        ("let a = if x then 1 elif y then 2 else 3", "else if"),
        ("if x then print(1)\nelif y then print(2)", "else if"),
        ("print(map(xs, lambda x: x))", "(x) ->"),
        ("if x > 0:\n    print(x)\nelse:\n    print(0)", "does not start a block"),
        ("for x in xs: print(x)", "does not start a block"),
        ("print \"hello\"", "print(…)"),
        ("print(f\"a\")", "${x}"),
        ("from math import sqrt", "import list"),
        ("if (x > 0) { print(x) } else { print(0) }", "expected `then`"),
        ("print(2x)", "`2 * x`"),
        ("print(2(x + 1))", "`2 * (…)`"),
        ("print(2j)", "`2i`"),
        ("print(2. + 1)", "`2.0`"),
        ("if x = 1 then print(x)", "`==`"),
        ("assert x = 1", "`==`"),
        ("plot(title = \"a\")", "arguments have no names"),
        ("print(map(xs, x -> x + 1))", "`(x) -> …`"),
        ("let f = (x) => x", "`->`"),
        ("let f = (x = 1) -> x", "default value"),
        ("print(not x)", "not(condition)"),
        ("print(5!)", "factorial(n)"),
        ("print(|x|)", "abs(x)"),
        ("print(a ~= b)", "`!=`"),
        ("print(a .^ 2)", "element by element"),
        ("print([1 2 3])", "comma"),
        ("print([1, 2; 3, 4])", "list of rows"),
        ("for i in 1:10 { print(i) }", "[1..n]"),
        ("% note", "`//`"),
        ("for i in 1..10 { print(i) }", "[1..n]"),
        ("print([1..])", "both ends"),
        ("print([1..2..9])", "step"),
        ("print(m[1, 2])", "m[i][j]"),
        ("print(xs[::2])", "no step"),
        ("print(t.0)", "t[0]"),
        ("print(a ? 1 : 2)", "if condition then"),
    ]);
}

#[test]
fn control_flow() {
    assert_errors(&[
        ("print([x if x > 0 for x in xs])", "filter comes last"),
        ("print([x for x in xs if x > 0 else 0])", "only filters"),
        ("print([x for x in xs, y in ys])", "its own `for`"),
        ("print(sum(x for x in xs))", "square brackets"),
        ("if a then print(1); else print(2)", "no `if` is open"),
        ("let f = (x) -> let y = x", "goes in braces"),
        ("print(_)", "not a value"),
        ("while x < 1 { print(x) }", "needs a state"),
        ("with t = 0 { t }", "`for` or `while`"),
        ("with a = 0, b = 1 for i in xs { a }", "tuple"),
        ("for i = xs { i }", "expected `in`"),
        ("for i in xs print(i)", "expected `{`"),
        ("match x with 1 -> 2", "expected `{`"),
        ("match x { }", "no arms"),
    ]);
}

#[test]
fn patterns_records_and_types() {
    assert_errors(&[
        ("match x { 1 | 2 -> 3 }", "its own arm"),
        ("match x { | 1 -> 3 }", "without `|`"),
        ("match x { 1 -> 2 _ -> 3 }", "after the arm"),
        ("match x { [a, ...b] -> 3 }", "first :: rest"),
        ("match x { \"${a}\" -> 3 }", "guard"),
        ("match x { -a -> 3 }", "a number after"),
        ("let {x: a} = r", "record pattern"),
        ("print({x: 1, y: 2})", "after `=`"),
        ("print({x = 1, x = 2})", "named twice"),
        ("let f: int -> int = g", "need brackets"),
        ("let v: [int; n] = w", "a length"),
        ("type P = {x = int}", "record type"),
        ("let a: Option<int = None", "`,` or `>`"),
        ("type P {x: int}", "expected `=`"),
        ("type T = int | string", "capitalised"),
        ("type T = [int] | A", "has no name"),
        ("type T = A(x: int)", "only types"),
    ]);
}

#[test]
fn statements() {
    assert_errors(&[
        ("assert(true, \"m\")", "no brackets"),
        ("let f = () { import list }", "top level"),
        ("import 5", "a module"),
        ("import list as l", "let m = import"),
        ("let (a, b) = import list", "plain name"),
        ("async f = (x) -> x", "`async` belongs after `let`"),
        ("export a = 1", "expected `let`"),
    ]);
}

#[test]
fn independent_errors_come_together() {
    let text = "\
let a = (1 +
    2
let f = (x) {
    let b = * 2
    match x {
        1 2 -> 3
        _ -> 4 5
    }
}
let c = if x = 1
    then 2
    else 3
print(\"abc)
let d = 1 +
let e = ]";
    let expected = [
        "1: this `(` is never closed",
        "4: expected an expression, found `*`",
        "6: expected `->`, found `2`",
        "7: expected `,` or a new line after the arm, found `5`",
        "10: `=` does not compare",
        "13: this string is never closed",
        "14: expected an expression, found the end of the line",
        "15: this `]` has no `[` to close",
    ];
    assert_eq!(messages(text), expected);
}

#[test]
fn a_broken_operator_is_still_in_scope() {
    assert_eq!(messages("let (~) = (x) -> x x\n~1\nlet (<%>) = (a, b) -> *\n1 <%> 2").len(), 2);
}

#[test]
fn a_failed_import_may_have_held_any_operator() {
    assert_eq!(messages("import missing\n1 <%> 2"), [""; 0]);
}

#[test]
fn only_a_plain_import_brings_top_level_operators() {
    assert_eq!(messages("let m = import \"plus.vec3\"\n1 <+> 2"), ["2: there is no operator `<+>`"]);
    assert_eq!(messages("import \"plus.vec3\"\n1 <%> 2"), ["2: there is no operator `<%>`"]);
}

#[test]
fn an_indented_sign_is_a_warning() {
    let parsed = parsed("let a = 1\n    + 2");
    assert_eq!(parsed.statements.len(), 2);
    assert!(matches!(&parsed.diagnostics[..], [warning] if !warning.is_error()));
}
