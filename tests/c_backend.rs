//! What only the C backend and `vec3 bench` must get right. The language's cases cover the rest.
//! `CC` chooses the C compiler that is tested.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Output, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

/// A folder with a program, and with `temporary/` for vec3's own files.
struct Folder(TempDir);

impl Folder {
    fn new(program: &str) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        fs::write(folder.0.path().join("main.vec3"), program).unwrap();
        fs::create_dir(folder.0.path().join("temporary")).unwrap();
        folder
    }

    fn vec3(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vec3"));
        command.args(arguments).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("TMPDIR", self.0.path().join("temporary")).env("VEC3_LEAK_CHECK", "1");
        command
    }

    fn run(&self) -> Command {
        self.vec3(&["run", "main.vec3", "--backend", "c"])
    }

    /// A shell script to name in `CC`.
    fn compiler(&self, script: &str) -> String {
        let path = self.0.path().join("compiler.sh");
        fs::write(&path, script).unwrap();
        format!("sh {}", path.display())
    }

    fn assert_tidy(&self) {
        assert_eq!(fs::read_dir(self.0.path().join("temporary")).unwrap().count(), 0);
    }
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

fn printed(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{command:?}: {status}: {}", text(&stderr));
    text(&stdout).to_owned()
}

fn assert_stops(command: &mut Command, code: i32, words: &str) {
    let Output { status, stderr, .. } = command.output().unwrap();
    assert!(status.code() == Some(code) && text(&stderr).contains(words), "{status}: {}", text(&stderr));
}

/// Commands that run the program at both ends of both compilers' optimisation, with no warning allowed.
fn strictly(folder: &Folder) -> impl Iterator<Item = Command> {
    let compiler = std::env::var("CC").unwrap_or_else(|_| "cc".into());
    [("-O0", "-O0"), ("-O0", "-O3"), ("-O2", "-O0"), ("-O2", "-O3")].into_iter().map(move |(ours, theirs)| {
        let script = format!("exec {compiler} \"$@\" {theirs} -Wall -Wextra -Werror");
        let mut command = folder.run();
        command.arg(ours).env("CC", folder.compiler(&script));
        command
    })
}

fn assert_agrees_with_jit(program: &str) {
    let folder = Folder::new(program);
    let expected = printed(&mut folder.vec3(&["run", "main.vec3"]));
    strictly(&folder).for_each(|mut command| assert_eq!(printed(&mut command), expected));
}

/// A small address space makes the runtime choose a small stack, which is quick to fill.
fn with_small_stack(command: &Command) -> Command {
    let mut limited = Command::new("sh");
    limited.args(["-c", "ulimit -v 500000 && exec \"$@\"", "sh"]);
    limited
        .arg(command.get_program())
        .args(command.get_args())
        .current_dir(command.get_current_dir().unwrap());
    limited.envs(command.get_envs().map(|(name, value)| (name, value.unwrap())));
    limited
}

const TAIL_CALLS: &str = r#"
let n = 20000000 + len(args())
let rec ping = (n, x) -> if n == 0 then (x, "ping", 1, 2.5, 3, 4, 5, 6) else pong(n - 1, x, 1.0, 2, 3, 4, 5, 6, 7, 8)
let rec pong = (n, x, a, b, c, d, e, f, g, h) -> if n == 0 then (a, "pong", b, x, c, d, e, f + g + h) else ping(n - 1, x + a)
type Step = Step((Step, int) -> float) | Stop
let bounce = (self, n) -> match self { Step(next) if n > 0 -> next(self, n - 1), _ -> 0.5 }
let rec tick = (n) -> if n == 0 then print("tick") else tock(n - 1)
let rec tock = (n) -> if n == 0 then print("tock") else tick(n - 1)
let rec rotate = (n, a, b, c) -> if n == 0 then [a, b, c] else rotate(n - 1, b, c, a)
let steps = [bounce, (self, n) -> n * 1.5]
print(ping(n, 0.0), ping(n + 1, 0.0), [step(Step(bounce), n) for step in steps], rotate(n, 1, 2, 3))
tick(n)
"#;

#[test]
fn tail_calls_take_no_stack_and_other_calls_overflow_it() {
    let folder = Folder::new(TAIL_CALLS);
    let expected = printed(&mut folder.vec3(&["run", "main.vec3"]));
    for command in strictly(&folder) {
        assert_eq!(printed(&mut with_small_stack(&command)), expected);
    }
    // A C compiler would like to make a loop of this.
    let folder =
        Folder::new("let rec down = (x) -> { if x < 0.0 then print(x) else down(x + 1.0); () }\ndown(1.0)");
    for command in strictly(&folder) {
        assert_stops(&mut with_small_stack(&command), 1, "stack overflow");
    }
}

const AWKWARD_TEXT: &str = r#"
let rec main = (double, __LINE__, vec3_data) -> if double < 1 then __LINE__ else vec3_data + main(double - 1, 2, 3)
let rec θ = (goto, INT64_MAX, v1, unix) -> if goto < 1 then INT64_MAX else v1 * θ(goto - 1, unix, v1, unix)
let zero = len(args())
print(main(zero + 3, 1, 2), θ(zero + 2, 3, 4, 5), "*/ ??/ \" \\ %s \n#error é7 \t1")
print(zero - 9223372036854775807 - 1, (zero - 9223372036854775807 - 1) % (zero - 1), zero == zero)
print(-0.0 * (zero + 1), 1.0 / zero, 5e-324 + zero, (0.1 + zero) * 10.0 - 1.0, sin(1e22 + zero))
"#;

/// A top level that is split, with values, branches and loops that cross from part to part.
fn long_program() -> String {
    let step = |i: usize| {
        let before = i - 1;
        match i % 4 {
            0 => format!("let x{i} = sum([k * x{before} % 11 for k in [1..x{} % 5]])\n", i / 2),
            1 => format!(
                "let x{i} = if x{before} % 2 == 0 then {{ print(x0, half, name); {i} }} else x{before}\n"
            ),
            2 => format!("let x{i} = len(\"a\" ++ (x{before} : string)) + maximum([1..x0 + 2])\n"),
            _ => format!("let x{i} = (x{before} * 3 + x{}) % 1000\n", i / 3),
        }
    };
    let straight: String = (0..200).map(|i| format!("print(x{} + {i})\n", i % 80)).collect();
    let steps: String = (1..80).map(step).collect();
    format!(
        "let x0 = len(args())\nlet half = x0 + 0.5\nlet name = x0 : string\n{steps}\
         let last = if x0 == 0 then {{\n{straight}half }} else 2.0\nprint(last, x79)"
    )
}

#[test]
fn any_name_string_or_number_is_safe() {
    assert_agrees_with_jit(AWKWARD_TEXT);
}

#[test]
fn a_long_top_level_is_split() {
    let program = long_program();
    let c = printed(&mut Folder::new(&program).vec3(&["dump", "c", "main.vec3"]));
    assert!(
        c.contains("static VEC3_APART int64_t main_f")
            && c.contains("static VEC3_UNOPTIMISED int64_t main_f")
    );
    assert_agrees_with_jit(&program);
}

#[test]
fn emitted_c_has_the_users_names_and_places() {
    let folder = Folder::new("");
    let name = "a \"b\" ??-\\\n.vec3";
    let program =
        "\nlet rec total = (count) -> if count == 0 then 0 else count + total(count - 1)\nprint(total(9))";
    fs::write(folder.0.path().join(name), program).unwrap();
    printed(&mut folder.vec3(&["build", name, "--emit", "c", "-O0", "-o", "out.c"]));
    let out = folder.0.path().join("out.c");
    let c = fs::read_to_string(&out).unwrap();
    assert!(c.contains(concat!(
        r#"#line 2 "a \"b\" \?\?-\\\12.vec3""#,
        "\nstatic int64_t total_f1(int64_t count_v0)"
    )));
    assert_eq!(fs::metadata(&out).unwrap().permissions().mode() & 0o111, 0);
    printed(Command::new("cc").args(["-std=c11", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"]).arg(out));
    assert_stops(&mut folder.vec3(&["build", name, "--emit", "c", "-o", name]), 2, "would overwrite");
}

#[test]
fn a_run_passes_on_arguments_input_and_exit_code() {
    let folder = Folder::new("print(args(), input())\nexit(7)");
    let input = fs::File::open(folder.0.path().join("main.vec3")).unwrap();
    let output = folder.run().args(["--", "a b", "-c"]).stdin(input).output().unwrap();
    assert_eq!(text(&output.stdout), "[\"a b\", \"-c\"] print(args(), input())\n");
    assert_eq!(output.status.code(), Some(7));
    folder.assert_tidy();
}

#[test]
fn ctrl_c_leaves_nothing_behind() {
    let folder = Folder::new("print(\"ready\")\nprint(input())");
    let mut running = folder.run().stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let _open_input = running.stdin.take();
    BufReader::new(running.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    kill_process(Pid::from_child(&running), Signal::INT).unwrap();
    assert_eq!(running.wait().unwrap().code(), Some(130));
    folder.assert_tidy();

    let interrupted = folder.compiler("kill -INT $PPID; exec sleep 600");
    let output = folder.run().env("CC", interrupted).output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(130), ""));
    folder.assert_tidy();
}

#[test]
fn a_missing_or_failing_compiler_is_explained() {
    let folder = Folder::new("print(1)");
    assert_stops(folder.run().env("CC", "no-such-compiler"), 2, "install gcc or clang");
    assert_stops(folder.run().env("CC", folder.compiler("echo out of tea >&2; exit 1")), 2, "out of tea");
    assert_stops(folder.run().env("CC", "true"), 2, "wrote nothing");
    folder.assert_tidy();
}

#[test]
fn bench_measures_each_backend_and_compares_outputs() {
    let bench = |program: &str, compiler: &str| {
        let folder = Folder::new(program);
        let output =
            folder.vec3(&["bench", "main.vec3", "--json", "--", "5"]).env("CC", compiler).output().unwrap();
        folder.assert_tidy();
        (output.status.code(), serde_json::from_slice(&output.stdout).unwrap_or(Value::Null))
    };
    let (code, report) = bench("print(sum([1..(args()[0] : int)]))", "cc");
    assert_eq!((code, &report["outputs_agree"]), (Some(0), &Value::Bool(true)));
    for row in report["backends"].as_array().unwrap() {
        assert!(
            row["runs"].as_u64() >= Some(3) && row["peak_memory_bytes"].as_u64() > Some(1 << 19),
            "{row}"
        );
    }

    let (code, report) = bench("print(time())", "no-such-compiler");
    assert_eq!((code, &report["outputs_agree"]), (Some(1), &Value::Bool(false)));
    let last = report["backends"].as_array().unwrap().last().unwrap();
    assert!(last["error"].as_str().unwrap().contains("no-such-compiler"));

    assert_eq!(bench("print(1 +)", "cc"), (Some(3), Value::Null));
}
