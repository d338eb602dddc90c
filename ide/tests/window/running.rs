//! Run, Stop, the REPL, and programs that behave badly.

use std::process::Command;

use egui::{Key, Modifiers};

use crate::driver::Window;

#[test]
fn the_first_page_runs() {
    let mut window = Window::new();
    window.run();
    window.wait_for("Finished in");
    assert!(window.shows("exactly: 1023/1024") && window.shows("Plot of A function and its slope"));
}

#[test]
fn each_backend_runs_the_program_in_its_folder() {
    let files = [
        ("main.vec3", "import \"half.vec3\"\nprint(\"half is\", half(84))"),
        ("half.vec3", "let half = (n) -> n / 2"),
    ];
    let mut window = Window::with(&files, &["main.vec3"]);
    for backend in ["VM", "C", "JIT"] {
        window.choose("Backend", backend);
        window.key(Key::F5);
        window.wait_for("Finished in");
        assert!(window.shows("half is 42"));
        assert_eq!(window.shows("It ran as an executable"), backend == "C");
    }
}

#[test]
fn the_repl_sees_the_programs_values() {
    let mut window = Window::with_program("let side = 12");
    window.run();
    window.wait_for("Finished in");
    window.click("REPL");
    window.write("side^2");
    window.click("Evaluate");
    window.wait_for("144 : int");

    window.evaluate("sum([side,");
    window.write("1])");
    window.key(Key::Enter);
    window.wait_for("13 : int");
    window.key(Key::ArrowUp);
    assert_eq!(window.value("REPL"), "sum([side,\n1])");
}

#[test]
fn stop_ends_a_loop_and_keeps_the_session() {
    let mut window = Window::with_program("");
    window.evaluate("let kept = 7");
    window.evaluate("print(\"looping\" ++ \"!\"); with i = 0 while true { i }");
    window.wait_for("looping!");
    window.click("■  Stop");
    window.wait_for("Stopped.");
    window.evaluate("kept * 6");
    window.wait_for("42 : int");
}

#[test]
fn stop_ends_what_will_not_listen() {
    let mut window = Window::with_program("import io\nprint(\"waiting\")\nprint(readText(\"pipe\"))");
    assert!(Command::new("mkfifo").arg(window.path("pipe")).status().unwrap().success());
    window.run();
    window.wait_for("waiting");
    // This waits until the program has opened the pipe, and then leaves it reading.
    let _writer = std::fs::File::create(window.path("pipe")).unwrap();
    window.press(Modifiers::SHIFT, Key::F5);
    window.wait_for("Stopped by force");
    window.evaluate("6 * 7");
    window.wait_for("42 : int");
}

#[test]
fn a_flood_leaves_its_end_and_an_endless_one_can_be_stopped() {
    let mut window = Window::with_program("for i in [1..300000] { print(\"line\", i) }");
    window.run();
    window.wait_for("Finished in");
    assert!(window.shows("line 300000") && window.shows("290001 earlier lines are not kept"));

    for backend in ["JIT", "C"] {
        window.choose("Backend", backend);
        window.click("Program");
        window.write_over("with i = 0 while true { print(\"again\", i); i + 1 }");
        window.run();
        window.wait_for("again");
        window.click("■  Stop");
        window.wait_for("Stopped.");
    }
}

#[test]
fn exit_and_overflow_end_only_the_program() {
    let mut window = Window::with_program("print(\"before\")\nexit(3)");
    window.run();
    window.wait_for("Exited with code 3.");
    assert!(window.shows("before"));
    window.evaluate("let rec deep = (n) -> 1 + deep(n + 1) * deep(n); deep(0)");
    window.wait_for("stack overflow");
    window.evaluate("6 * 7");
    window.wait_for("42 : int");
}

#[test]
#[cfg(target_os = "linux")]
fn a_worker_that_dies_is_replaced() {
    use rustix::process::{Pid, Signal, kill_process};

    let mut window =
        Window::with_program("import io\nprint(\"process\", readText(\"/proc/self/stat\")[..12])\ninput()");
    window.run();
    window.wait_for("process ");
    let line = window.texts().into_iter().find(|text| text.starts_with("process ")).unwrap();
    let id = line.split(' ').nth(1).unwrap().parse().unwrap();
    kill_process(Pid::from_raw(id).unwrap(), Signal::KILL).unwrap();
    window.wait_for("the program was killed");
    window.evaluate("6 * 7");
    window.wait_for("42 : int");
}

#[test]
fn a_program_reads_what_is_typed() {
    let mut window = Window::with_program("print(\"hello, \" ++ input())\ninput()");
    window.run();
    window.wait_until("the prompt", |window| window.node("REPL").is_focused());
    window.write("wörld");
    window.key(Key::Enter);
    window.wait_for("hello, wörld");
    window.click("■  Stop");
    window.wait_for("Stopped.");
}

#[test]
fn an_error_links_to_its_place() {
    let mut window = Window::with_program("let xs = [1..3]\n\nprint(\"é\", xs[len(xs)])");
    window.run();
    window.wait_for("main.vec3:3:12");
    let link = window.texts().into_iter().find(|text| text.contains("-->")).unwrap();
    window.click(&link);
    assert!(window.shows("Line 3, column 12"));
}

#[test]
fn a_dialect_runs() {
    let mut window = Window::with(&[("main.lilac", "six: 6\nmain: print;six * 7\n")], &["main.lilac"]);
    window.run();
    window.wait_for("Finished in");
    assert_eq!(window.texts().iter().filter(|text| *text == "42").count(), 1);
    window.evaluate("six * 111");
    window.wait_for("666");
}

#[test]
fn help_opens_a_guide_whose_examples_run() {
    let mut window = Window::with_program(include_str!("../../src/guide.vec3"));
    window.evaluate("help()");
    assert!(window.shows("Syntax guide") && window.shows("Lists, vectors and matrices"));
    window.run();
    window.wait_for("Finished in");

    window.key(Key::F1);
    let first = window.harness.root();
    egui_kittest::kittest::Queryable::get_all_by_label(&first, "Try it").next().unwrap().click();
    window.wait_for("-2+1i");
    window.wait_for("Finished in");
    assert!(window.value("Program").starts_with("print(7 / 2") && window.texts().contains(&"5/6".to_owned()));
}
