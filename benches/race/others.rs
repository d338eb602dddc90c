//! The benchmarks that have no C twin.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::measure::{best, command, run};
use crate::{Fallible, ROUNDS, VEC3, python, size_of};

const START_UP_ROUNDS: usize = 30;
/// A virtual machine does not always get its second core.
const THREADS_ROUNDS: usize = 9;

type Comparison = fn() -> Fallible<()>;

pub const COMPARISONS: [(&str, Comparison); 4] = [
    ("start-up", race_python),
    ("compile", time_compiler),
    ("threads", race_threads),
    ("session", time_session),
];

fn race_python() -> Fallible<()> {
    // `python3` may be a version manager's script, whose time is not Python's.
    let (python, _) = run(&mut command(python(), &["-c", "import sys; print(sys.executable)"]))?;
    let mut commands = [
        command(python.trim(), &["-c", "print(sum(range(1, 11)))"]),
        command(VEC3, &["eval", "sum([1..10])"]),
    ];
    let costs = best(&mut commands, START_UP_ROUNDS)?;
    println!("start-up: python3 {:.1} ms, vec3 {:.1} ms", costs[0].seconds * 1e3, costs[1].seconds * 1e3);
    Ok(())
}

/// Twenty lines of everyday code, in which `#` stands for a number that makes them differ.
const SECTION: &str = r#"
type Shape# = Circle#(float) | Box#(float, float)
let area# = (shape) -> match shape {
    Circle#(r) -> PI * r^2
    Box#(w, h) -> w * h + #
}
let rec gcd# = (a, b) -> if b == 0 then a else gcd#(b, a % b)
let mean# = (xs) -> sum(xs) / (len(xs) + #)
let step# = (body, dt) {
    let velocity = body.velocity + [0.0, -9.81] * dt
    {body with position = body.position + velocity * dt, velocity = velocity}
}
let thrown# = with body = {position = [0.0, #], velocity = [1.0, n]} for _ in [1..n] {
    step#(body, 0.01)
}
// Sizes of some shapes.
let sizes# = [area#(if k % 2 == 0 then Circle#(k) else Box#(k, 2)) for k in [1..n]]
let total# = mean#(sizes#) + gcd#(n + #, 12) + thrown#.position[1]
if total# < 0 then print("section #: ${total#}")
"#;

fn time_compiler() -> Fallible<()> {
    let (scratch, mut commands) = (tempfile::tempdir()?, Vec::new());
    for sections in [100, 1000] {
        let path = scratch.path().join(format!("{sections}.vec3"));
        let text =
            String::from_iter((0..sections).map(|number| SECTION.replace('#', &number.to_string()) + "\n"));
        fs::write(&path, format!("let n = len(args()) + 3\n{text}print(n)"))?;
        commands.push(command(VEC3, &["run", &path.to_string_lossy()]));
    }
    commands.iter_mut().for_each(|command| _ = command.env_remove("VEC3_THREADS"));
    let [short, long] = best(&mut commands, ROUNDS)?[..] else { unreachable!("there are two programs") };
    println!(
        "compile: 2,000 lines take {:.2} s, and 20,000 take {:.1} times as long",
        short.seconds,
        long.seconds / short.seconds
    );
    Ok(())
}

fn race_threads() -> Fallible<()> {
    let on = |threads, mut command: Command| {
        command.env("VEC3_THREADS", threads);
        command
    };
    let rows = |how| command(VEC3, &["benches/threads/rows.vec3", how]);
    let mut pairs = vec![("parMap against map", [rows("map"), on("2", rows("parMap"))])];
    for name in ["collatz", "mandelbrot", "spectral"] {
        let (program, size) = (format!("benches/{name}.vec3"), size_of(name)?);
        pairs.push((name, ["1", "2"].map(|threads| on(threads, command(VEC3, &[&program, &size])))));
    }
    for (name, mut commands) in pairs {
        let costs = best(&mut commands, THREADS_ROUNDS)?;
        println!("threads: {name} is {:.2} times as fast on two", costs[0].seconds / costs[1].seconds);
    }
    Ok(())
}

/// Each entry of the REPL defines a value from the one before.
fn time_session() -> Fallible<()> {
    let mut repl = command(VEC3, &["repl"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut input, answers) = repl.stdin.take().zip(repl.stdout.take()).ok_or("the REPL has no pipes")?;
    let mut answers = BufReader::new(answers).lines();
    let mut times = Vec::new();
    for entry in 0..=1000 {
        let value = if entry == 0 { "[0]".to_owned() } else { format!("[sum(x{}) + 1]", entry - 1) };
        let start = Instant::now();
        input.write_all(format!("let x{entry} = {value}\n").as_bytes())?;
        let answer = answers.next().ok_or("the REPL has ended")??;
        times.push(start.elapsed());
        if !answer.ends_with(&format!("[{entry}]")) {
            return Err(format!("entry {entry} gave {answer}").into());
        }
    }
    drop(input);
    repl.wait()?;
    let [first, last] = [1, 951].map(|start| *times[start..start + 50].select_nth_unstable(25).1);
    println!("session: the first 50 of 1000 entries take a median of {first:.2?}, the last 50 {last:.2?}");
    Ok(())
}
