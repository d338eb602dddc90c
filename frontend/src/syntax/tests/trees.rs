use super::{assert_trees, parsed};
use crate::source::FileId;
use crate::syntax::ast::{ExprKind, StatementKind};
use crate::syntax::dump_tokens;

#[test]
fn literals() {
    assert_trees(&[
        ("[1_000, 0xff, .5, 1e-3, 4E+2, 2i, 1.5i, true]", "[1000 255 0.5 0.001 400.0 2.0i 1.5i true]"),
        ("9223372036854775808", "(big 9223372036854775808)"),
        ("-9223372036854775808", "-9223372036854775808"),
        ("-9223372036854775808^2", "(- (^ (big 9223372036854775808) 2))"),
        ("1 -9223372036854775808", "(- 1 (big 9223372036854775808))"),
        (r#"['c', '\'', '"', "\u{3c0}\n\${a} $5"]"#, r#"['c' '\'' '"' "π\n${a} $5"]"#),
        (
            r#""a${x + 1}b${f("${ {c = "}"}.c }")}""#,
            r#"(string "a" (+ x 1) "b" (call f (string (. (record (c "}")) c))))"#,
        ),
    ]);
}

#[test]
fn precedence() {
    assert_trees(&[
        ("a or b and c == d < e |> f", "(|| a (&& b (== c (< d (|> e f)))))"),
        ("a :: b ++ c + d * e", "(:: a (++ b (+ c (* d e))))"),
        ("9 - 3 - 2", "(- (- 9 3) 2)"),
        ("-3^2 * 2 ** 3^4", "(* (- (^ 3 2)) (^ 2 (^ 3 4)))"),
        ("X X X * (X)", "(* (X X X) X)"),
        (
            "7 / 2 : float + -f(x)[0].a : int",
            "(+ (/ 7 (cast 2 float)) (- (cast (. (index (call f x) 0) a) int)))",
        ),
        ("x : int < 3", "(< (cast x int) 3)"),
        ("5 |> (x) -> x |> g", "(|> 5 (fn (x) (|> x g)))"),
        ("1 + if a then b else c + 2", "(+ 1 (if a b (+ c 2)))"),
        ("a + 1 if b else c if d else e", "(if b (+ a 1) (if d c e))"),
        ("if a then b else if c then d", "(if a b (if c d))"),
        ("f((+), (**), (and), (), (a,))", "(call f (+) (^) (&&) (tuple) (tuple a))"),
    ]);
}

#[test]
fn rationals() {
    assert_trees(&[
        ("1/2 * x + 3 / 4", "(+ (* 1/2 x) (/ 3 4))"),
        ("x^2/2", "(/ (^ x 2) 2)"),
        ("x ^ -1/2", "(/ (^ x (- 1)) 2)"),
        ("x/2/3", "(/ (/ x 2) 3)"),
        ("x*1/2", "(/ (* x 1) 2)"),
        ("x * 1/2", "(* x 1/2)"),
        ("1/2 / 3/4", "(/ 1/2 3/4)"),
        ("1/2/3", "(/ 1/2 3)"),
        ("x+1/2", "(+ x 1/2)"),
        ("-2/4", "(- 2/4)"),
        ("2/3^2 * x", "(* (exact/ 2 (^ 3 2)) x)"),
        ("7/2 : int", "(cast 7/2 int)"),
        ("1/0; 1/2.0; 1/2i", "(/ 1 0); (/ 1 2.0); (/ 1 2.0i)"),
        ("let (√) = (x) -> x; √1/2", "(let prefix √ (fn (x) x)); (/ (√ 1) 2)"),
    ]);
}

#[test]
fn runs_of_symbols() {
    assert_trees(&[
        ("3*2--2", "(- (* 3 2) (- 2))"),
        ("2^-2*-3", "(* (^ 2 (- 2)) (- 3))"),
        ("let x=-1", "(let x (- 1))"),
        ("let x:Option<Option<int>>=y", "(let (: x (Option (Option int))) y)"),
        ("[1..-3]; 1...5; 2.*v; x*.5", "(range 1 (- 3)); (... 1 5); (.* 2 v); (* x 0.5)"),
        ("!!a!!0; a<-1", "(! (! (!! a 0))); (< a (- 1))"),
        ("a+/* b */-c// d", "(+ a (- c))"),
    ]);
}

#[test]
fn newlines() {
    assert_trees(&[
        ("a +\nb\n* c\n|> f\nand d", "(&& (|> (+ a (* b c)) f) d)"),
        ("a\n(b)\n[c]\n{d}\n-e\nif f then g\nX", "a; b; [c]; {d}; (- e); (if f g); X"),
        ("if a\nthen b\nelse\nc", "(if a b c)"),
        ("r\n.a\n.5", "(. r a); 0.5"),
        ("f(a\n- b,\n)", "(call f (- a b))"),
        ("f({ a\n-b }, match c { 1 -> d\n-1 -> e })", "(call f {a (- b)} (match c (1 -> d) (-1 -> e)))"),
        ("let (@@) = (x) -> x\n@@a\n@ b", "(let prefix @@ (fn (x) x)); (@ (@@ a) b)"),
        ("a /* \n */ b", "a; b"),
        ("\u{feff}#!/bin/vec3\r\na\u{a0}+ b;;\r\nc\r\n", "(+ a b); c"),
    ]);
}

#[test]
fn lambdas() {
    assert_trees(&[
        ("(x: int, (a, b)): int -> x", "(fn ((: x int) (tuple a b)) : int x)"),
        ("(x): [int] { x }; () { 1 }", "(fn (x) : [int] {x}); (fn () {1})"),
        ("(x): (int, int) -> (x, x)", "(fn (x) : (tuple int int) (tuple x x))"),
        ("(x): (int) -> int -> f", "(fn (x) : (-> (int) int) f)"),
        ("(x): (int) -> int { f }", "(fn (x) : (-> (int) int) {f})"),
        ("(x): {a: int} { a = x }", "(fn (x) : (record (a int)) (record (a x)))"),
        ("(x) : float + 1", "(+ (cast x float) 1)"),
        ("for x in (xs) { x }", "(loop (for x xs) {x})"),
        ("for x in (xs) : [int] { x }", "(loop (for x (cast xs [int])) {x})"),
        ("for x in f((y) { y }) { x }", "(loop (for x (call f (fn (y) {y}))) {x})"),
        ("with x: int = 0 while f(x) { x }", "(loop (with (: x int) 0) (while (call f x)) {x})"),
        ("match (a, b) { p if (a) -> (x) -> x }", "(match (tuple a b) (p if a -> (fn (x) x)))"),
    ]);
}

#[test]
fn records_and_blocks() {
    assert_trees(&[
        ("{a = 1,\nb: int = 2, type = 3,\n}.type", "(. (record (a 1) (b : int 2) (type 3)) type)"),
        ("{a == 1}; {a : int}; {a :: b}; {}", "{(== a 1)}; {(cast a int)}; {(:: a b)}; {}"),
        ("{f(r) with a=-1}", "(update (call f r) (a (- 1)))"),
        ("{r\nwith a = 1, b = 2}", "(update r (a 1) (b 2))"),
        ("{r\nwith a = 1 for i in xs { a }}", "{r (loop (with a 1) (for i xs) {a})}"),
    ]);
}

#[test]
fn lists() {
    assert_trees(&[
        ("a[1..2][1..][..2]", "(slice (slice (slice a 1 .. 2) 1 ..) .. 2)"),
        ("a[(i):n]; a[:-1]; a[(i : int)]", "(slice a i .. n); (slice a .. (- 1)); (index a (cast i int))"),
        ("[1..n : int]", "(range 1 (cast n int))"),
        ("[a if b else c for x in xs if d for y in ys]", "(each (if b a c) (for x xs) (if d) (for y ys))"),
    ]);
}

#[test]
fn patterns() {
    assert_trees(&[
        ("let (a, [b, _], {x, y = 0}) = v", "(let (tuple a [b _] (record (x x) (y 0))) v)"),
        (
            "match v { a :: b :: [] -> 1, m.A -> 2, B(c) -> 3, }",
            "(match v ((:: a (:: b [])) -> 1) ((m.A) -> 2) ((B c) -> 3))",
        ),
        ("match v { (-1/2, -0.5, 'c', \"s\") -> 1 }", "(match v ((tuple -1/2 -0.5 'c' \"s\") -> 1))"),
        ("match v { -9223372036854775808 -> 1 }", "(match v (-9223372036854775808 -> 1))"),
    ]);
}

#[test]
fn declarations() {
    assert_trees(&[
        ("let rec f = a\nlet rec g: T = b\nlet rec f = c", "(rec (f a) (g : T b)); (rec (f c))"),
        ("type T<a> = A | B(a, [a; 3])\ntype U = T", "(types (T a (| A) (| B a [a 3])) (U = T))"),
        ("type T =\n| A\n| B\ntype T = C(m.U)", "(types (T (| A) (| B))); (types (T (| C m.U)))"),
        ("assert a, b; assert a \"b\"; assert a", "(assert a b); (assert a \"b\"); (assert a)"),
        ("/// One.\n///  Two.\nlet a = 1 /// no\nlet b = 2", "(let (doc \"One.\\n Two.\") a 1); (let b 2)"),
        ("/// Doc.\ninfixr 1 (<|)\nlet (<|) = f", "(let (doc \"Doc.\") infix <| f)"),
        ("import list; let m = import list", "(import 0); (import 0 m)"),
    ]);
}

#[test]
fn user_operators() {
    assert_trees(&[
        (
            "let (?) = f; let (?) = (x) -> x; ?a + b ? c",
            "(let infix ? f); (let prefix ? (fn (x) x)); (? (+ (? a) b) c)",
        ),
        ("let (%%) = f; infixr 9 (%%); a * b %% c %% d", "(let infix %% f); (* a (%% b (%% c d)))"),
        ("let (!!) = f; a !! b + c", "(let infix !! f); (+ (!! a b) c)"),
        ("{ let (--) = f; a--b }; a--b", "{(let infix -- f) (-- a b)}; (- a (- b))"),
        ("{ infixl 9 (+); a * b + c }; a * b + c", "{(* a (+ b c))}; (+ (* a b) c)"),
        ("let rec f = ~a\nlet rec (~) = (x) -> ~x", "(rec (f (~ a)) (prefix ~ (fn (x) (~ x))))"),
        ("import \"plus.vec3\"; a + b <+> c <+> d", "(import 1); (+ a (<+> b (<+> c d)))"),
    ]);
}

#[test]
fn spans() {
    let text = r#""é${(a + b) * c}\n${ "${d}" }""#;
    let StatementKind::Expr(string) = &parsed(text).statements[0].kind else { panic!("not an expression") };
    let ExprKind::Interpolation(parts) = &string.kind else { panic!("not a string") };
    let parts: Vec<&str> = parts.iter().map(|part| &text[part.span.range()]).collect();
    assert_eq!(parts, ["é", "(a + b) * c", r"\n", r#""${d}""#]);
    assert_eq!(string.span.range(), 0..text.len());
}

#[test]
fn tokens() {
    let expected = "\
1:1     keyword   let
1:5     name      θ
1:6     symbols   =-
2:2     literal   1.5
2:5     end
";
    assert_eq!(dump_tokens(FileId::default(), "let θ=-\n 1.5"), expected);
}
