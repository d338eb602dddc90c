//! What a case cannot say of lazy values and tasks: their threads, their memory and their signals.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};

use libtest_mimic::Trial;
use wait4::Wait4;

use crate::case::Case;
use crate::mode::{DEFAULT, MODES, Mode};
use crate::sandbox::{Sandbox, VEC3, finish, wait};

pub fn trials() -> Vec<Trial> {
    let mut trials = crate::trials_of!("tasks":
        a_wrong_number_of_threads_is_explained,
        lines_do_not_tear,
        a_loop_needs_no_threads_where_there_is_no_room_for_them,
        a_stream_is_walked_in_constant_memory,
        memory_that_another_thread_frees_is_used_again,
        results_do_not_pile_up_while_the_pool_is_busy,
        a_session_keeps_lazy_values_and_promises,
        a_session_outlives_an_interrupt_of_its_tasks,
    );
    for case in Case::parse_all(include_str!("../cases/tasks.cases")) {
        for threads in ["1", "7"] {
            let case = case.clone();
            trials.push(Trial::test(format!("tasks: {} [{threads} threads]", case.name), move || {
                let (_sandbox, mut command) = prepare(DEFAULT, &case.files[0].1);
                case.judge(&finish(command.env("VEC3_THREADS", threads).args(&case.arguments), ""))
            }));
        }
    }
    for &mode in MODES {
        for case in Case::parse_all(include_str!("../cases/forks.cases")) {
            trials.push(Trial::test(format!("tasks: {} [shared, {mode}]", case.name), move || {
                let (_sandbox, mut command) = prepare(mode, &case.files[0].1);
                case.judge(&finish(command.envs([("VEC3_THREADS", "3"), ("VEC3_EAGER_THREADS", "1")]), ""))
            }));
        }
        trials.push(Trial::test(format!("tasks: Ctrl-C stops them [{mode}]"), move || {
            interrupt(mode);
            Ok(())
        }));
    }
    trials
}

fn prepare(mode: Mode, program: &str) -> (Sandbox, Command) {
    let sandbox = Sandbox::new();
    sandbox.write("main.vec3", program);
    let (command, _) = mode.prepare(&sandbox, "main.vec3", &[]).expect("the program builds");
    (sandbox, command)
}

fn a_wrong_number_of_threads_is_explained() {
    let (_sandbox, mut command) = prepare(DEFAULT, "let async one = 1; print(await(one))");
    for setting in ["0", "-1", "many"] {
        let outcome = finish(command.env("VEC3_THREADS", setting), "");
        assert_eq!(outcome.code, Some(1));
        assert!(outcome.stderr.contains("VEC3_THREADS") && outcome.stderr.contains(setting), "{outcome:?}");
    }
}

fn a_loop_needs_no_threads_where_there_is_no_room_for_them() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("sh");
    command.args(["-c", "ulimit -v 3000000 && exec \"$0\" eval 'sum(map([1..5000], sin)) < 2'", VEC3]);
    let outcome = finish(command.envs([("VEC3_THREADS", "200"), ("VEC3_EAGER_THREADS", "1")]), "");
    assert_eq!(outcome.stdout, "true\n", "{outcome:?}");
}

fn lines_do_not_tear() {
    let program =
        "let async say = (k) -> for _ in [1..2000] { print(k, fill(9, k), k) }; let _ = map([1..4], say)";
    let (_sandbox, mut command) = prepare(DEFAULT, program);
    let printed = finish(command.env("VEC3_THREADS", "4"), "").stdout;
    for k in 1..=4 {
        let whole = format!("{k} {:?} {k}", [k; 9]);
        assert_eq!(printed.lines().filter(|line| *line == whole).count(), 2000);
    }
}

/// Each program allocates more than 500 MB in all.
fn assert_needs_little_memory(threads: &str, program: &str, prints: &str) {
    let (_sandbox, mut command) = prepare(DEFAULT, program);
    let mut child = command.env("VEC3_THREADS", threads).stdout(Stdio::piped()).spawn().unwrap();
    let printed = std::io::read_to_string(child.stdout.take().unwrap()).unwrap();
    let ending = child.wait4().unwrap();
    assert_eq!((ending.status.code(), printed.trim_end()), (Some(0), prints));
    assert!(ending.rusage.maxrss < 150 << 20, "it took {} MB", ending.rusage.maxrss >> 20);
}

fn a_stream_is_walked_in_constant_memory() {
    let program = "import stream
        let far = (s) -> takeStream(filterStream(mapStream(s, (n) -> 2 * n), (n) -> n > 16000000), 1)
        print(far(from(0)), takeStream(dropStream(from(0), 10000000), 1))";
    assert_needs_little_memory("1", program, "[16000002] [10000000]");
}

fn memory_that_another_thread_frees_is_used_again() {
    // The next batch is started first, so that the pool makes it while this thread drops the last.
    let program = "let async batch = (k) -> [fill(25, i + k) for i in [1..5000]]
        let last = with made = batch(0) for k in [1..500] {
            let next = batch(k)
            if len(await(made)) == 5000 then next else error(\"short\")
        }
        print(await(last)[0][0])";
    assert_needs_little_memory("1", program, "501");
}

fn results_do_not_pile_up_while_the_pool_is_busy() {
    let program = "let async part = (k) -> fill(50000, k)
        let async whole = (n) -> with total = 0 for k in [1..n] { total + await(part(k))[k] }
        let (first, second) = (whole(1500), whole(1500))
        print(await(second) + await(first))";
    assert_needs_little_memory("1", program, "2251500");
}

/// A task that forces its first line out of the buffer, and then neither calls nor prints.
const ENDLESS: &str = "{ print(\"started\"); print([1..30000]); with k = 1 while k > 0 { k % 7 + 1 } }";

/// Sends Ctrl-C once an [`ENDLESS`] task has started, and gives what is printed from then on.
fn interrupt_when_started(child: &mut Child) -> std::thread::JoinHandle<String> {
    let mut output = BufReader::new(child.stdout.take().unwrap());
    assert!(output.by_ref().lines().any(|line| line.unwrap() == "started"));
    let rest = std::thread::spawn(move || std::io::read_to_string(output).unwrap());
    assert_eq!(
        finish(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]), "").code,
        Some(0)
    );
    rest
}

fn interrupt(mode: Mode) {
    let (_sandbox, mut command) = prepare(mode, &format!("let async endless = {ENDLESS}"));
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let rest = interrupt_when_started(&mut child);
    assert_eq!(wait(child).code(), Some(130));
    rest.join().unwrap();
}

fn a_session_keeps_lazy_values_and_promises() {
    let entries = "let words = map([1..50], (n) -> \"w${n}\")
        let async count = (k) -> len([w for _ in [1..k] for w in words])
        let (p, bad) = (count(100), ${ words[len(words)] })
        print(eval(bad))
        let async again = eval(bad)
        print(await(p), map(map([1..3], count), await))\n";
    let outcome = finish(Sandbox::new().command(VEC3).arg("repl"), entries);
    assert!(outcome.stdout.ends_with("5000 [50, 100, 150]\n"), "{outcome:?}");
    assert_eq!(outcome.stderr.matches("index 50 is out of range").count(), 2, "{outcome:?}");
}

fn a_session_outlives_an_interrupt_of_its_tasks() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(VEC3);
    command.arg("repl").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let entries = format!(
        "let endless = ${{ {ENDLESS} }}
        let async wait = (k) -> eval(endless) + k
        map(map([1..20], wait), await)
        eval(endless)
        print(parMap([1..3], (n) -> n * n))\n"
    );
    child.stdin.take().unwrap().write_all(entries.as_bytes()).unwrap();
    let (rest, messages) = (interrupt_when_started(&mut child), child.stderr.take().unwrap());
    wait(child);
    assert!(rest.join().unwrap().ends_with("[1, 4, 9]\n"));
    let messages = std::io::read_to_string(messages).unwrap();
    assert!(messages.contains("its computation was interrupted"), "{messages}");
}
