//! The REPL, through a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use libtest_mimic::Trial;
use wait_timeout::ChildExt;

use crate::sandbox::{Outcome, Sandbox, VEC3, finish, wait};

const BACKENDS: &[&str] = &["jit", "vm"];

type Test = fn(&str);

pub fn trials() -> Vec<Trial> {
    let tests: [(&str, Test); 9] = [
        ("results come with their types", results_come_with_their_types),
        ("entries of several lines", entries_of_several_lines),
        ("values are computed once and outlive their entry", values_outlive_their_entry),
        ("an entry that fails changes nothing", a_failed_entry_changes_nothing),
        ("functions of earlier entries are differentiated", calculus_across_entries),
        ("kept functions take more than ints", kept_functions_take_more_than_ints),
        ("commands", commands),
        ("many entries", many_entries),
        ("Ctrl-C returns to the prompt", interrupt),
    ];
    let trial = |backend: &'static str, (name, test): (&str, Test)| {
        Trial::test(format!("repl: {name} [{backend}]"), move || {
            test(backend);
            Ok(())
        })
    };
    BACKENDS.iter().flat_map(|backend| tests.map(|test| trial(backend, test))).collect()
}

fn session_in(sandbox: &Sandbox, backend: &str, input: &str) -> Outcome {
    finish(sandbox.command(VEC3).args(["repl", "--backend", backend]), input)
}

#[track_caller]
fn assert_session(backend: &str, input: &str, output: &str, errors: &[&str]) {
    let Outcome { code, stdout, stderr } = session_in(&Sandbox::new(), backend, input);
    assert_eq!((code, &*stdout), (Some(0), output), "{stderr}");
    let found: Vec<_> = stderr.lines().filter(|line| line.starts_with("error")).collect();
    assert_eq!(found.len(), errors.len(), "{stderr}");
    assert!(found.iter().zip(errors).all(|(line, words)| line.contains(words)), "{stderr}");
}

fn results_come_with_their_types(backend: &str) {
    let input = "let x = 3\nx / 2.0\nlet f = (a) -> a ++ a\nf(\"ab\")\nlet (p, q) = (1/2, [x])\nprint(p)\n";
    let output = "x : int = 3\n1.5 : float\nf : ([a]) -> [a]\n\"abab\" : string\n\
                  p : rational = 1/2\nq : [int; 1] = [3]\n1/2\n";
    assert_session(backend, input, output, &[]);
    let long = session_in(&Sandbox::new(), backend, "[1..1000000]\nexit(4)\nprint(1)");
    assert!(long.stdout.ends_with("49, 50, … 1000000 in all] : [int; 1000000]\n"), "{long:?}");
    assert_eq!(long.code, Some(4));
}

fn calculus_across_entries(backend: &str) {
    let input = "let scale = { print(\"once\"); () -> 2.0 }\n\
                 let fs = { print(\"once\"); [(x: float) -> scale() * x^2, (x: float) -> max(x, 0)^3] }\n\
                 print(findDerivative((x) -> if x > 0 then error(\"stop\") else x, 1))\n\
                 print(fs[0], differentiate(fs[0]), findDerivative(differentiate(fs[1]), 2))\n\
                 let r = {noisy = (x: float) -> { time(); x }, n = randomI(1), quiet = (x: float) -> x^3}\n\
                 differentiate(r.noisy)\nprint(differentiate(r.quiet))\n";
    let Outcome { stdout, stderr, .. } = session_in(&Sandbox::new(), backend, input);
    assert!(stdout.contains("\nf(x) = 2*x^2 f(x) = 4*x 12.0\n"), "{stdout}{stderr}");
    assert!(stdout.ends_with("\nf(x) = 3*x^2\n") && stderr.matches("needs a pure").count() == 1, "{stderr}");
    assert_eq!((stdout.matches("once").count(), stderr.matches("error: stop").count()), (2, 1));
}

fn kept_functions_take_more_than_ints(backend: &str) {
    let input = "let fs = { time(); [(x) -> x^2] }\ndifferentiate(fs[0])\n\
                 let (gs, at) = { time(); ([(v: [float], z: complex) -> sum(v) * z], (i) -> [1, 2][i]) }\n\
                 gs[0]([0.5, at(1)], 2i)\n\
                 let half = { time(); (x) -> x / 2 }; print(half(7))\n";
    let output = "fs : [(float) -> float; 1] = [f(x) = x^2]\nf(x) = 2*x : (float) -> float\n\
                  gs : [([float], complex) -> complex; 1] = [<function>]\nat : (int) -> int = <function>\n\
                  0+5i : complex\nhalf : (int) -> int = <function>\n3\n";
    assert_session(backend, input, output, &[]);
}

fn entries_of_several_lines(backend: &str) {
    let input = "let rec even = (n: int) -> n == 0 || odd(n - 1)\nlet rec odd = (n: int) -> n != 0 && even(n - 1)\n\
                 if even(3) then 1\nelse 2\n[1,\n2]\n  |> sum\n1 +\n";
    let output = "even : (int) -> bool\nodd : (int) -> bool\n2 : int\n3 : int\n";
    assert_session(backend, input, output, &["expected an expression"]);
}

fn values_outlive_their_entry(backend: &str) {
    let input = "let g = { print(\"once\"); (n: int) -> (\"text\", n + 10000000000000000000, sin) }\n\
                 let xs = [1, 2]\nlet first = () -> xs[0]\nlet xs = set(xs, 0, 9)\nlet l = ${ print(\"forced\"); 5 }\n\
                 type T = A | B(int)\nlet (<+>) = (a, b) -> B(a + b)\nlet async p = 7\nlet boxed: any = A\n\
                 print(g(1), first(), eval(l), 1 <+> 2, await(p))\nprint(eval(l), boxed == A)\n";
    let Outcome { stdout, stderr, .. } = session_in(&Sandbox::new(), backend, input);
    let printed: Vec<_> = stdout.lines().filter(|line| !line.contains(" : ")).collect();
    assert_eq!(printed[..2], ["once", "forced"], "{stderr}");
    assert!(printed[2].starts_with("(\"text\", 10000000000000000001, "), "{stdout}");
    assert!(printed[2].ends_with(") 1 5 B(3) 7"), "{stdout}");
    assert_eq!(printed[3..], ["5 true"]);
}

fn a_failed_entry_changes_nothing(backend: &str) {
    let input = "let x = [1]\nimport list; let x = x ++ [2]; x[5]\nlet x = nothing\n\
                 let rec down = (n: int): int -> 1 + down(n + 1)\ndown(0)\ntake\nimport list\ntake(x, 9)\n";
    let output = "x : [int; 1] = [1]\nx : [int] = [1, 2]\ndown : (int) -> int\n[1] : [int]\n";
    assert_session(backend, input, output, &["index 5", "nothing", "stack overflow", "take"]);
}

fn commands(backend: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("lib.vec3", "/// Twice as much.\nlet double = (x) -> 2 * x\n");
    let input = ":load lib.vec3\n:type double(0.5)\n:help double\n:help compose\nhelp()\n:dump ir double(len(args()))\n\
                 :time double(21)\n:reset\ndouble\n:nonsense\n:quit\nprint(\"too late\")\n";
    let Outcome { code, stdout, stderr } = session_in(&sandbox, backend, input);
    for words in ["float\n", "Twice as much.", "import higher", ":load FILE", "checked_multiply", "42 : int"]
    {
        assert!(stdout.contains(words), "`{words}` is not in: {stdout}{stderr}");
    }
    assert!(stderr.contains("unknown name `double`") && stderr.contains("no command"), "{stderr}");
    assert_eq!((code, stdout.contains("too late")), (Some(0), false));
}

fn many_entries(backend: &str) {
    let input = "let n = 0\n".to_owned() + &"let n = n + 1\n".repeat(300);
    assert!(session_in(&Sandbox::new(), backend, &input).stdout.ends_with("n : int = 300\n"));
}

fn interrupt(backend: &str) {
    let endless = ["with i = 0 while true { i }", "{ let rec f = (g) -> g(); let rec h = () -> f(h); h() }"];
    for entry in endless {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(VEC3);
        command
            .args(["repl", "--backend", backend])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut child = command.spawn().expect("vec3 starts");
        // The input is all there, so the REPL never waits for it, where Ctrl-C would end it.
        let mut stdin = child.stdin.take().expect("it is piped");
        writeln!(stdin, "let x = [41]\n{entry}\nx + 1\n:quit").expect("the REPL reads");
        let mut lines =
            BufReader::new(child.stdout.take().expect("it is piped")).lines().map_while(Result::ok);
        assert_eq!(lines.next().as_deref(), Some("x : [int; 1] = [41]"));
        // A signal that comes while the entry is still being compiled has nothing to stop.
        for _ in 0..200 {
            if child.wait_timeout(Duration::from_millis(500)).expect("it can be waited for").is_some() {
                break;
            }
            finish(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]), "");
        }
        assert_eq!(wait(child).code(), Some(0));
        assert_eq!(lines.collect::<Vec<_>>(), ["[42] : [int; 1]"]);
    }
}
