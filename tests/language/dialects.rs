//! What the cases of Funky, Lilac and the tile language cannot show: sessions, dumps, flags, and odd bytes.

use libtest_mimic::Trial;

use crate::sandbox::{Outcome, Sandbox, VEC3, finish};

pub fn trials() -> Vec<Trial> {
    crate::trials_of!("dialects":
        funky_session,
        lilac_session,
        tile_session,
        sessions_keep_values,
        dumps,
        flags,
        a_trace_names_no_vec3_function,
        c_calls_a_funky_library,
        tiles_as_editors_save_them,
        deep_nesting_is_an_error,
        broken_programs_are_rejected_or_compile,
    )
}

#[track_caller]
fn assert_prints(Outcome { code, stdout, stderr }: Outcome, expected: &str) {
    assert_eq!((code, &*stdout, &*stderr), (Some(0), expected, ""));
}

#[track_caller]
fn assert_fails(Outcome { code, stderr, .. }: Outcome, expected: i32, words: &str) {
    assert!(code == Some(expected) && stderr.contains(words), "{code:?}: {stderr:.1000}");
}

#[track_caller]
fn assert_session(sandbox: &Sandbox, flags: &[&str], input: &str, output: &str, errors: &[&str]) {
    for backend in ["jit", "vm"] {
        let Outcome { code, stdout, stderr } =
            finish(sandbox.command(VEC3).args(["repl", "--backend", backend]).args(flags), input);
        assert_eq!((code, &*stdout), (Some(0), output), "{stderr}");
        let found: Vec<_> = stderr.lines().filter(|line| line.starts_with(['e', 'w'])).collect();
        assert_eq!(found.len(), errors.len(), "{stderr}");
        assert!(found.iter().zip(errors).all(|(line, words)| line.contains(words)), "{stderr}");
    }
}

fn funky_session() {
    let sandbox = Sandbox::new();
    sandbox.write("first.fky", "module first with\n  base = 10\n  main = fail \"not run\"\n");
    let input = "\
:type (+)
:type (+) base
size 0 = 1
size n = n * size (n - 1)
size 4
size _ = 0
size 4
sign n given n < 0 = -1
       given True = 1
broken = 1 + \"one\"
broken
setfix leftassoc 8 ^
sign 2 ^ 2 ^ 3 + (
  2 ^ 2 ^ 3)
newtype Box a = Box a
:type Box
import \"lists.fky\"
head Nil
Box (take 1 nats)
";
    let output = "(+) :: Num -> Num -> Num\n(+) base :: Integer -> Integer\n24\n0\n65\nBox :: a -> Box a\nBox (Cons 1 Nil)\n";
    let errors = ["expected `Integer`", "unknown name `broken`", "empty list"];
    assert_session(&sandbox, &["first.fky", "--lazy"], input, output, &errors);
}

fn lilac_session() {
    let input = "\
word: \"four\"
f:
  let ( y: length word )
  in ( fn n -> y + n + later )
f 3
later: 100
f 3
print word
:type f 1 = 2
:reset
word
";
    let errors = ["NameUndefinedError: the name `later`", "NameUndefinedError: the name `word`"];
    assert_session(&Sandbox::new(), &["--language", "lilac"], input, "107\nfour\nboolean\n", &errors);
}

fn tile_session() {
    let sandbox = Sandbox::new();
    sandbox.write("other.vec3", "let x = 1\n");
    let input = "\
dot = {
  1, 0
}
floor = $(dot)
floor
proc row(n) { floor[1..n, 1] }
dot = 1 ~= 2
row(3)
:type floor
:load other.vec3
dot
";
    let errors = ["crop", "AssertionFailure", "is in Vec3, not in the tile language"];
    assert_session(
        &sandbox,
        &["--language", "tile"],
        input,
        "101\nRepeatingLine<Line<Numeric>>\n10\n",
        &errors,
    );
}

fn sessions_keep_values() {
    let sandbox = Sandbox::new();
    let input = "a: print 1\nb: a + (a = 1 ? a | later)\nb\nb\nlater: 5\nb\nc: b\nb: print 7\nc + b\n";
    assert_session(&sandbox, &["--language", "lilac"], input, "1\n2\n2\n2\n7\n9\n", &[]);

    // Old values meet new constructors, and see new equations.
    let input = "\
import \"intlist.fky\"
xs = unit 1
write = to_str
write xs
newtype T = K IntList
import \"lists.fky\"
write (K xs)
f 0 = 1
f 0
f _ = 2
y = f (length xs)
y
";
    for flags in [&["--language", "funky"][..], &["--language", "funky", "--lazy"]] {
        assert_session(&sandbox, flags, input, "Cons 1 Nil\nK (Cons 1 Nil)\n1\n2\n", &[]);
    }
    let input = "big = 31337 * 2\nbig\n:dump ir big + 1\n";
    let dumped = finish(sandbox.command(VEC3).args(["repl", "--language", "funky"]), input).stdout;
    let (value, ir) = dumped.split_once('\n').expect("there is a dump");
    assert!(value == "62674" && ir.contains("big") && !ir.contains("31337") && !ir.contains(value), "{ir}");

    // As in a file, a proc sees a variable as it is at the call.
    let input = "n = 1\nproc f() { n }\nproc g() { f() + 1 }\nn = 5\ng()\nproc f() { 0 }\ng = g() + f()\ng\n";
    assert_session(&sandbox, &["--language", "tile"], input, "6\n6\n", &[]);
}

fn dumps() {
    let sandbox = Sandbox::new();
    sandbox.write("a.fky", "module a with\n  newtype T = K Float\n  f (K x) g given g x = -x with y = 1\n");
    sandbox.write("a.lilac", "f: fn x -> x ? f;x - 1 | \"no\"\nn: 1 * 2\n");
    sandbox.write("a.tsl", "t = { 0, 1 }\nproc f(n) { { n } : (i in 1..2) }\nk = t[1, 1] > 0\n");
    let dump = |stage, file| sandbox.vec3(&["dump", stage, file]);
    assert_prints(
        dump("ast", "a.fky"),
        "(newtype (T) (K Float))\n(define f (K x) g (given (g x) (negate x)) (with (define y 1)))\n",
    );
    assert_prints(dump("types", "a.fky"), "f :: T -> (Float -> Bool) -> Float\n");
    assert_prints(dump("ast", "a.lilac"), "(define f x (? x (f (- x 1)) \"no\"))\n(define n (* 1 2))\n");
    assert_prints(dump("types", "a.lilac"), "f: function\nn: number\n");
    assert!(
        dump("ast", "a.tsl").stdout.contains("(proc (f n) (block (builder-across i (.. 1 2) (block n))))\n")
    );
    assert_prints(dump("types", "a.tsl"), "t: Line<Line<Numeric>>\nf: Function\nk: Boolean\n");
    assert!(dump("tokens", "a.fky").stdout.starts_with("1:1     keyword   module\n1:8     name      a\n"));
    assert_prints(sandbox.vec3(&["check", "a.fky"]), "");
    assert_fails(sandbox.vec3(&["run", "a.fky"]), 0, "no `main`");
    assert_fails(sandbox.vec3(&["run", "a.lilac"]), 1, "NameUndefinedError: the name `main`");
}

fn flags() {
    let sandbox = Sandbox::new();
    assert_prints(sandbox.vec3(&["eval", "--language", "funky", "2 ^ 70"]), "1180591620717411303424\n");
    assert_prints(
        finish(sandbox.command(VEC3).args(["run", "-", "--language", "lilac"]), "main: print 1"),
        "1\n",
    );
    assert_fails(sandbox.vec3(&["eval", "--lazy", "1"]), 2, "`--lazy` is for Funky");
    assert_fails(sandbox.vec3(&["eval", "import \"a.fky\""]), 3, "it is in Funky");
    assert_fails(sandbox.vec3(&["eval", "import number"]), 3, "no module `number`");
}

fn a_trace_names_no_vec3_function() {
    let source = "proc f(n) { 1 / n + 1 }\nmirrorX({ f(x) + 1 } : (x in 0..1))";
    let failed = Sandbox::new().vec3(&["eval", source, "--language", "tile", "--backend", "vm", "-O0"]);
    let callers: Vec<_> =
        failed.stderr.lines().filter_map(|line| line.strip_prefix("  in `")?.split('`').next()).collect();
    assert!(
        callers.contains(&"f") && callers.iter().all(|name| ["f", "lambda"].contains(name)),
        "{}",
        failed.stderr
    );
    let failed = Sandbox::new().vec3(&["eval", "print y", "--language", "lilac", "--backend", "vm"]);
    assert!(failed.stderr.contains("`y`") && !failed.stderr.contains("lambda"), "{}", failed.stderr);
}

fn c_calls_a_funky_library() {
    let sandbox = Sandbox::new();
    let module = "module m with
  newtype T = K String Bool
  power n = 10 ^ n
  half = (*) 0.5
  same x = x
  broken = 1 / 0
  wrap s b = K s b
  main = power 2 > 99
";
    let host = r#"#include <stdio.h>
#include "m.h"
int main(void) {
    printf("%lld %g %d %s\n", (long long)m_power(3), m_half(3), m_main(), m_wrap("a", true));
    m_power(19);
    puts(vec3_last_error());
    return m_broken() || !vec3_last_error();
}
"#;
    sandbox.write("m.fky", module);
    sandbox.write("host.c", host);
    assert_prints(sandbox.vec3(&["build", "m.fky", "--emit", "dylib", "-o", "m.so"]), "");
    assert_prints(finish(sandbox.command("cc").args(["host.c", "./m.so", "-o", "host"]), ""), "");
    let Outcome { code, stdout, .. } = finish(&mut sandbox.command(sandbox.path("host")), "");
    assert!(
        code == Some(0) && stdout.starts_with("1000 1.5 1 K 'a' True\n") && stdout.contains("int64_t"),
        "{stdout}"
    );
}

fn tiles_as_editors_save_them() {
    let sandbox = Sandbox::new();
    sandbox.write("main.tsl", "{ in(1), in(2), in(3), in(4) }");
    for (number, text) in (1..).zip(["10\r\n01\r\n", "\u{feff}10\n01\n", "10\n01\n\n \r\n", "10\n01"]) {
        sandbox.write(&format!("tile{number}.tl"), text);
    }
    assert_prints(sandbox.vec3(&["main.tsl"]), "10101010\n01010101\n");
    assert_fails(sandbox.vec3(&["eval", "--language", "tile", "in(5)"]), 1, "cannot read tile5.tl");
}

fn deep_nesting_is_an_error() {
    let sandbox = Sandbox::new();
    let shapes: [(&str, &str, &[&str]); 3] = [
        (
            "a.fky",
            "module a with main = ",
            &["(", "1 + ", "1 ^ ", "f ", "lambda x -> ", "let x = ", "1 if 1 else "],
        ),
        ("a.lilac", "main: ", &["(", "1 + ", "-", "f;", "fn x -> ", "1 ? 1 | "]),
        ("a.tsl", "", &["(", "1 + ", "~", "$", "{", "[", "a = ", "a[1]+", "proc f() {", "switch {"]),
    ];
    for (name, start, parts) in shapes {
        for part in parts {
            sandbox.write(name, format!("{start}{}", part.repeat(5_000)));
            assert_fails(sandbox.vec3(&["check", name]), 3, "nested too deeply");
        }
    }
}

/// Leaves out one word at a time. What a dialect then accepts must pass Vec3's checks and the verifiers.
fn broken_programs_are_rejected_or_compile() {
    let sandbox = Sandbox::new();
    let programs = [
        (
            "a.fky",
            "module a with\n newtype T = K T | E \n f ( K x ) given x == E = - 1 with y = 2 \n main = f ( K E )",
        ),
        ("a.lilac", "f : fn x -> let ( y : x ) in ! y ? f ; 1 | 2 \nmain : f 1"),
        ("a.tsl", "proc f ( x ) { switch { case x => y = 1 else => 2 } } { f ( i ) , 1 } : ( i in 1 .. 2 )"),
    ];
    for (name, text) in programs {
        let words: Vec<_> = text.split(' ').collect();
        for gap in 0..words.len() {
            let broken = [&words[..gap], &words[gap + 1..]].concat().join(" ");
            sandbox.write(name, &broken);
            let Outcome { code, stderr, .. } = sandbox.vec3(&["check", name]);
            let is_about_source = stderr.contains(&format!("{name}:")) && !stderr.contains("Value");
            assert!(code == Some(0) || code == Some(3) && is_about_source, "{broken}\n{stderr}");
        }
    }
}
