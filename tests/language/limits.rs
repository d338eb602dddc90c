//! The limits of `docs/limits.md`, each tried under caps on memory and on processor time.

use std::process::Command;

use libtest_mimic::Trial;

use crate::command::{assert_prints, assert_stops, with_program};
use crate::sandbox::{Outcome, Sandbox, VEC3, finish};

pub fn trials() -> Vec<Trial> {
    crate::trials_of!("limits":
        nesting,
        types_that_double,
        polymorphic_recursion,
        lists_too_long,
        huge_powers,
        files_that_are_no_programs,
        memory_that_runs_out,
        stacks_leave_room_for_values,
        large_programs,
    )
}

/// The `vec3` command, under these options of `ulimit`.
pub fn limited(sandbox: &Sandbox, options: &[&str]) -> Command {
    let limits = String::from_iter(options.iter().map(|option| format!("ulimit {option} && ")));
    let mut command = sandbox.command("sh");
    command.args(["-c", &format!("{limits}exec \"$0\" \"$@\""), VEC3]);
    command
}

/// The cap on time only turns a hang into a failure: no test comes near it.
const CAPS: [&str; 2] = ["-v 1500000", "-t 120"];

fn run(name: &str, program: impl AsRef<[u8]>) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox.write(name, program);
    finish(limited(&sandbox, &CAPS).arg(name), "")
}

fn vec3(program: &str) -> Outcome {
    run("main.vec3", program)
}

/// `first`, and then `line` for each number from 1, with that number for `#` and the one before for `@`.
fn chain(first: &str, line: &str, count: usize) -> String {
    let numbered = |n: usize| line.replace('#', &n.to_string()).replace('@', &(n - 1).to_string()) + "\n";
    format!("{first}\n{}", String::from_iter((1..=count).map(numbered)))
}

fn nesting() {
    let nest = |start: &str, depth| format!("{start}{}1{}", "(".repeat(depth), ")".repeat(depth));
    assert_prints(vec3(&nest("print", 1_900)), "1\n");
    assert_stops(vec3(&nest("print", 200_000)), 3, "nested more than 2000 levels deep");
    let chain = |links| format!("let x = 1; print(x{})", " + x".repeat(links));
    assert_prints(vec3(&chain(18_000)), "18001\n");
    assert_stops(vec3(&chain(200_000)), 3, "the most that `ulimit` leaves room for");
    for (name, start) in [("a.fky", "module a with main = "), ("a.lilac", "main: "), ("a.tsl", "")] {
        assert_stops(run(name, nest(start, 200_000)), 3, "nested too deeply");
    }
}

fn types_that_double() {
    let doublings = [
        ("let a0 = 1", "let a# = (a@, a@)"),
        ("let f0 = (x) -> (x, x)", "let f# = (x) -> f@(f@(x))"),
        ("let f0 = (x) -> [x]", "let f# = (x) -> f@(f@(x))"),
        ("type T0 = int", "type T# = (T@, T@)"),
        ("type T0<a> = C0(a, a)", "type T#<a> = C#(T@<T@<a>>)"),
        ("type T0<a> = C0(a)", "type T#<a> = C#(T@<(a, int)>, T@<(a, bool)>)"),
    ];
    for (first, line) in doublings {
        assert_stops(vec3(&chain(first, line, 60)), 3, "is too large");
    }
    let funky = chain("module a with\n f0 x = lambda k -> k x x", " f# x = f@ (f@ x)", 60);
    assert_stops(run("a.fky", funky), 3, "is too large");
}

fn polymorphic_recursion() {
    assert_stops(vec3("let rec f = (x, n) -> if n == 0 then 0 else f((x, x), n - 1)"), 3, "contains itself");
    assert_stops(vec3("type Nest<a> = Flat(a) | Deeper(Nest<(a, a)>)"), 3, "ever larger versions");
    let forks = chain("let f0 = (x) -> 0", "let f# = (x) -> f@((x, 1)) + f@((x, true))", 60);
    assert_stops(vec3(&(forks + "f60(1)")), 3, "too many different types");
}

fn lists_too_long() {
    let programs = [
        ("fill(10^12, 0)", "1:1"),
        ("print(sum(fill(10^12, 0)))", "1:11"),
        ("print(sort(fill(10^10, 0))[0])", "1:12"),
        ("print(sort([sin(x) for x in [1..10^12]])[0])", "1:12"),
        ("print(sort(map([1..10^12], sqrt))[0])", "1:12"),
        ("let a = fill(10^5, fill(20, 0.5)); print(a @ transpose(a))", "1:44"),
    ];
    for (program, place) in programs {
        let outcome = vec3(program);
        assert!(outcome.stderr.starts_with("error: out of memory: "), "{program}: {outcome:?}");
        assert_stops(outcome, 1, &format!("main.vec3:{place}\n"));
    }
}

fn huge_powers() {
    assert_stops(vec3("print(9^9^9^9)"), 1, "overflow");
    assert_stops(vec3("print(10^100000000000000000000)"), 1, "a power of 10 with so large an exponent");
    for power in [
        "(2 : bigint)^10^18",
        "(1/3)^10^15",
        "(10 : bigint)^100000000000000000000",
        "differentiate((x) -> x * (2/3)^10^9)",
    ] {
        assert_stops(vec3(&format!("print({power})")), 1, "80 million digits");
    }
    assert_stops(vec3("print(((2 : bigint)^(2 * 10^8)) : int)"), 1, "a number of 200000001 bits");
    assert_prints(vec3("print(if args() == [] then 1^10^18 else (3 : bigint)^10^8)"), "1\n");
}

fn files_that_are_no_programs() {
    let sandbox = Sandbox::new();
    for file in [VEC3, "/dev/zero", "/dev/urandom"] {
        assert_stops(finish(limited(&sandbox, &CAPS).args(["run", file]), ""), 2, "it is not text");
    }
    let mut endless = sandbox.command("sh");
    assert_stops(finish(endless.args(["-c", "yes 2>&- | \"$0\" -", VEC3]), ""), 2, "larger than 256 MiB");
}

fn memory_that_runs_out() {
    let growths = [
        "with xs = [1] while true { xs ++ [1] }",
        "type Chain = End | Link(Chain); with chain = End while true { Link(chain) }",
        "with xs = [(2 : bigint)^10^7] while true { xs[0] + 1 :: xs }",
    ];
    for growth in growths {
        let sandbox = with_program(&format!("print(1); {growth}"));
        assert_prints(sandbox.vec3(&["build", "main.vec3", "-o", "main"]), "");
        let mut built = sandbox.command("sh");
        built.args(["-c", "ulimit -v 100000 && exec ./main"]);
        for command in [limited(&sandbox, &["-v 400000"]).arg("main.vec3"), &mut built] {
            let Outcome { code, stdout, stderr } = finish(command.env("RUST_BACKTRACE", "1"), "");
            let is_clear = stderr.starts_with("error: out of memory") && stderr.lines().count() == 1;
            assert!(code == Some(1) && stdout == "1\n" && is_clear, "{growth}: {code:?} {stderr}");
        }
    }
}

/// The limits lie just above the sizes that an allocator or a stack would take whole.
fn stacks_leave_room_for_values() {
    let sandbox = with_program(
        "let rec depth = (n) -> if n == 0 then 0.0 else max(depth(n - 1), 0) + 1
         let async task = depth(100000)
         print(await(task), depth(1000000), sum(set(fill(20000000, 0), randomI(9), 1)))",
    );
    for limit in ["-v 700000", "-v 1200000", "-v 2300000", "-d 1200000"] {
        let outcome = finish(limited(&sandbox, &[limit]).arg("main.vec3").env("VEC3_THREADS", "8"), "");
        assert_prints(outcome, "100000.0 1000000.0 1\n");
    }
}

fn large_programs() {
    let numbers = Vec::from_iter((1..=100_000).map(|n| n.to_string()));
    assert_prints(vec3(&format!("print(sum([{}]))", numbers.join(", "))), "5000050000\n");
    assert_prints(vec3(&format!("print(len(args()) + {})", numbers[..3_000].join(" + "))), "4501500\n");
    let bindings = chain("let a0 = len(args())", "let a# = a@ + 1", 20_000);
    assert_prints(vec3(&(bindings + "print(a20000)")), "20000\n");
}
