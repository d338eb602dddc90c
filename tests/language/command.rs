//! The command line: its commands, streams, signals and exit codes.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use libtest_mimic::Trial;

use crate::mode::{MODES, Mode};
use crate::sandbox::{Outcome, Sandbox, VEC3, finish, wait};

pub fn trials() -> Vec<Trial> {
    let mut trials = crate::trials_of!("command":
        eval_prints_the_last_value_unless_it_is_unit,
        exit_codes_tell_failures_apart,
        wrong_usage_is_explained,
        a_dash_reads_the_program_from_standard_input,
        a_file_alone_is_run,
        a_script_runs_by_its_first_line,
        unreadable_files_are_named,
        check_runs_nothing,
        check_lists_types,
        every_stage_is_dumped,
        an_executable_stands_alone,
        build_never_overwrites_a_source_file,
        a_failed_build_keeps_the_old_output,
        only_build_needs_a_c_compiler,
        output_comes_before_the_error,
    );
    for &mode in MODES {
        let trial = |name: &str, test: fn(Mode)| {
            Trial::test(format!("command: {name} [{mode}]"), move || {
                test(mode);
                Ok(())
            })
        };
        trials.push(trial("a closed pipe ends the program quietly", closed_pipe));
        trials.push(trial("Ctrl-C gives 130", interrupt));
    }
    // They need util-linux's `script` for a terminal.
    let on_terminal = crate::trials_of!("command": colour_is_only_for_a_terminal_without_no_color, lines_typed_ahead_reach_the_repl);
    trials.extend(on_terminal.into_iter().map(|trial| trial.with_ignored_flag(true)));
    trials
}

pub fn with_program(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("main.vec3", text);
    sandbox
}

#[track_caller]
pub fn assert_prints(outcome: Outcome, text: &str) {
    assert_eq!((outcome.code, &*outcome.stdout, &*outcome.stderr), (Some(0), text, ""));
}

#[track_caller]
pub fn assert_stops(outcome: Outcome, code: i32, words: &str) {
    assert_eq!((outcome.code, &*outcome.stdout), (Some(code), ""), "{}", outcome.stderr);
    assert!(outcome.stderr.contains(words), "`{words}` is not in: {}", outcome.stderr);
}

fn eval_prints_the_last_value_unless_it_is_unit() {
    let eval = |source| Sandbox::new().vec3(&["eval", source]);
    assert_prints(eval("1; sum([1..10])"), "55\n");
    assert_prints(eval("-3^2"), "-9\n");
    assert_prints(eval("print(1)"), "1\n");
    assert_prints(eval("let x = 1"), "");
    assert_prints(eval(""), "");
    assert_prints(Sandbox::new().vec3(&["eval", "-O0", "-1", "--backend", "vm", "-O2"]), "-1\n");
    assert_prints(Sandbox::new().vec3(&["eval", "args()", "--", "a b", "-O0"]), "[\"a b\", \"-O0\"]\n");
}

fn exit_codes_tell_failures_apart() {
    let eval = |source| Sandbox::new().vec3(&["eval", source]);
    assert_stops(eval("error(\"no\")"), 1, "<eval>:1:1");
    assert_stops(eval("print(1); 1 + true"), 3, "<eval>:1:15");
    assert_eq!(eval("exit(77)").code, Some(77));
}

fn wrong_usage_is_explained() {
    let sandbox = with_program("");
    assert_stops(sandbox.vec3(&["biuld"]), 2, "build");
    assert_stops(sandbox.vec3(&["run"]), 2, "<FILE>");
    assert_stops(sandbox.vec3(&["run", "main.vec3", "-O7"]), 2, "0, 2");
    assert_stops(sandbox.vec3(&["run", "main.vec3", "--backend", "llvm"]), 2, "jit");
    assert_stops(sandbox.vec3(&["build", "main.vec3"]), 2, "--output");
    assert_stops(sandbox.vec3(&["dump", "all", "main.vec3"]), 2, "tokens");
}

fn a_dash_reads_the_program_from_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.write("two.vec3", "let two = 2");
    let run = |arguments: &[&str], program| finish(sandbox.command(VEC3).args(arguments), program);
    assert_prints(run(&["run", "-"], "import \"two.vec3\"\nprint(two)"), "2\n");
    assert_prints(run(&["-"], "print(1)"), "1\n");
    assert_stops(run(&["check", "-"], "\nnothing"), 3, "<stdin>:2:1");
}

fn a_file_alone_is_run() {
    let sandbox = with_program("print(args())");
    assert_prints(sandbox.vec3(&["main.vec3"]), "[]\n");
    assert_prints(sandbox.vec3(&["main.vec3", "a", "-b"]), "[\"a\", \"-b\"]\n");
    assert_prints(sandbox.vec3(&["main.vec3", "-O0", "--", "-1", ""]), "[\"-1\", \"\"]\n");
}

fn a_script_runs_by_its_first_line() {
    let sandbox = with_program("#!/usr/bin/env vec3\nprint(args())");
    // A copy made by another process: a file that this one wrote may still be open in a forked child.
    assert_prints(finish(sandbox.command("cp").args(["main.vec3", "script"]), ""), "");
    fs::set_permissions(sandbox.path("script"), fs::Permissions::from_mode(0o755)).unwrap();
    let mut script = sandbox.command(sandbox.path("script"));
    assert_prints(finish(script.arg("7").env("PATH", Path::new(VEC3).parent().unwrap()), ""), "[\"7\"]\n");
}

fn unreadable_files_are_named() {
    let sandbox = Sandbox::new();
    sandbox.write("folder/main.vec3", "");
    assert_stops(sandbox.vec3(&["absent.vec3"]), 2, "`absent.vec3`: there is no such file");
    assert_stops(sandbox.vec3(&["run", "folder"]), 2, "`folder`: it is a folder");
}

fn check_runs_nothing() {
    assert_prints(with_program("print(1); error(\"no\")").vec3(&["check", "main.vec3"]), "");
    assert_stops(with_program("print(x)").vec3(&["check", "main.vec3"]), 3, "main.vec3:1:7");
}

fn check_lists_types() {
    let sandbox = with_program("let v = [1, 2.5]\nlet (q, s) = (1/2, \"a\")\nlet same = (x) -> x");
    let listing = "v: [float; 2]\nq: rational\ns: string\nsame: (a) -> a\n";
    assert_prints(sandbox.vec3(&["check", "main.vec3", "--types"]), listing);
}

fn every_stage_is_dumped() {
    let sandbox = with_program("let a = 4321 + randomI(2)\nprint(a)");
    let stages = [
        ("tokens", "literal   4321"),
        ("ast", "(let a (+ 4321 (call randomI 2)))"),
        ("types", "a: int"),
        ("ir", "= checked_add"),
        ("low-ir", "call vec3_random_int"),
        ("bytecode", "random_int"),
        ("clif", "function u0:"),
        ("asm", "block0:"),
        ("c", "vec3_random_int("),
    ];
    for (stage, text) in stages {
        let outcome = sandbox.vec3(&["dump", stage, "main.vec3"]);
        assert!(outcome.code == Some(0) && outcome.stdout.contains(text), "{stage}: {outcome:?}");
    }
    assert_stops(with_program("1 + true").vec3(&["dump", "ir", "main.vec3"]), 3, "bool");
}

fn an_executable_stands_alone() {
    let sandbox = with_program("print(7 / len(args()))");
    assert_prints(sandbox.vec3(&["build", "main.vec3", "-o", "a b", "--cpu", "native", "-O0"]), "");
    fs::remove_file(sandbox.path("main.vec3")).unwrap();
    assert_prints(finish(sandbox.command(sandbox.path("a b")).env_clear().arg("x"), ""), "7\n");
    assert_stops(finish(&mut sandbox.command(sandbox.path("a b")), ""), 1, "main.vec3:1:7");
}

fn build_never_overwrites_a_source_file() {
    let sandbox = with_program("import \"part.vec3\"");
    sandbox.write("part.vec3", "let a = 1");
    for output in ["main.vec3", "./main.vec3", "part.vec3"] {
        let before = fs::read(sandbox.path(output)).unwrap();
        assert_stops(sandbox.vec3(&["build", "main.vec3", "-o", output]), 2, "overwrite");
        assert_eq!(fs::read(sandbox.path(output)).unwrap(), before);
    }
}

fn a_failed_build_keeps_the_old_output() {
    let sandbox = with_program("print(1)");
    sandbox.write("bad.vec3", "print(");
    sandbox.write("out", "old");
    assert_stops(sandbox.vec3(&["build", "bad.vec3", "-o", "out"]), 3, "never closed");
    let mut build = sandbox.command(VEC3);
    assert_stops(
        finish(build.args(["build", "main.vec3", "-o", "out"]).env("CC", "false"), ""),
        2,
        "`false`",
    );
    assert_eq!(fs::read(sandbox.path("out")).unwrap(), b"old");
    assert_stops(sandbox.vec3(&["build", "main.vec3", "-o", "absent/out"]), 2, "absent/out");
}

fn only_build_needs_a_c_compiler() {
    let sandbox = with_program("print(1)");
    let bare =
        |arguments: &[&str]| finish(sandbox.command(VEC3).args(arguments).env_clear().env("PATH", "."), "");
    assert_prints(bare(&["run", "main.vec3"]), "1\n");
    assert_stops(bare(&["build", "main.vec3", "-o", "out"]), 2, "cannot run the C compiler `cc`");
}

fn output_comes_before_the_error() {
    let sandbox = with_program("print(\"first\"); error(\"second\")");
    let both = finish(sandbox.command("sh").args(["-c", "\"$0\" main.vec3 2>&1", VEC3]), "");
    assert!(both.stdout.starts_with("first\nerror: second\n"), "{both:?}");
}

/// Starts the program, and returns once its first line has come.
fn start(sandbox: &Sandbox, mode: Mode) -> Child {
    let (mut command, _) = mode.prepare(sandbox, "main.vec3", &[]).expect("the program builds");
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "1\n");
    child
}

fn closed_pipe(mode: Mode) {
    let sandbox = with_program("with k = 1 while true { print(k); k + 1 }");
    let mut child = start(&sandbox, mode);
    drop(child.stdout.take());
    let (mut stderr, mut message) = (child.stderr.take().unwrap(), String::new());
    let status = wait(child);
    stderr.read_to_string(&mut message).unwrap();
    assert_eq!((status.code(), &*message), (Some(0), ""));
}

fn interrupt(mode: Mode) {
    // The long line forces the output out of its buffer, and the loop neither calls nor prints.
    let sandbox = with_program("print(1); print([1..30000]); with k = 1 while k > 0 { k % 7 + 1 }");
    let mut child = start(&sandbox, mode);
    let mut rest = BufReader::new(child.stdout.take().unwrap());
    let drain = std::thread::spawn(move || std::io::copy(&mut rest, &mut std::io::sink()).unwrap());
    assert_prints(finish(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]), ""), "");
    assert_eq!(wait(child).code(), Some(130));
    drain.join().unwrap();
}

fn colour_is_only_for_a_terminal_without_no_color() {
    for program in ["1 + true", "error(\"no\")"] {
        let sandbox = with_program(program);
        let on_terminal = |no_color| {
            let mut script = sandbox.command("script");
            script.args(["--quiet", "--command", "\"$VEC3\" main.vec3", "transcript"]);
            let text = finish(script.envs([("VEC3", VEC3), ("NO_COLOR", no_color)]), "").stdout;
            assert!(text.contains("main.vec3:1:"), "{text}");
            text
        };
        assert!(on_terminal("").contains('\x1b'));
        assert!(!on_terminal("1").contains('\x1b'));
        assert!(!sandbox.vec3(&["main.vec3"]).stderr.contains('\x1b'));
    }
}

fn lines_typed_ahead_reach_the_repl() {
    let sandbox = Sandbox::new();
    let mut script = sandbox.command("script");
    script.args(["--quiet", "--command", "\"$VEC3\" repl", "transcript"]);
    script
        .envs([("VEC3", VEC3), ("TERM", "xterm")])
        .env("HOME", sandbox.path(""))
        .env_remove("XDG_STATE_HOME");
    let text = finish(&mut script, "let a = 111\nlet b = a * 3\na + b\nexit()\n").stdout;
    assert!(text.contains("333") && text.contains("444"), "{text}");
}
