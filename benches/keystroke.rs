//! Times `vec3 lsp` from a keystroke in a file of 2,000 lines to the arrival of its errors. The aim is 100 ms.
//!
//! A statement is typed a character at a time at the file's end. Most of its prefixes stop at a syntax
//! error, which is quick to find, so the keystrokes are reported by how far the compiler gets.

use std::error::Error;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};

type Outcome<T> = Result<T, Box<dyn Error>>;

const LINES: usize = 2_000;
const ROUNDS: usize = 5;
const URI: &str = "untitled:keystroke";
const TYPED: &str = "total0 + mean0([1.5, 2]) * 100";

/// Each copy has its number for `#`, and all of it is reached, so all of it is checked and lowered.
const SECTION: &str = r#"type Shape# = Circle#(float) | Box#(float, float)
/// The area of a shape.
let area# = (shape) -> match shape {
    Circle#(r) -> PI * r^2
    Box#(w, h) -> w * h
}
let mean# = (xs) -> sum(xs) / len(xs)
let rec gcd# = (a, b) -> if b == 0 then a else gcd#(b, a % b)
let step# = (body, dt) -> {
    let speed = body.speed + [0, -9.81] * dt
    {body with speed = speed, place = body.place + speed * dt}
}
let start# = {place = [0.0, #.5], speed = [1.0, 2.0]}
let end# = with body = start# for k in [1..100] {
    step#(body, 0.01)
}
let areas# = map([Circle#(1.5), Box#(2, #)], area#)
let series# = [1/1 / k^2 for k in [1..20] if gcd#(k, 6) == 1]
let total# = mean#(areas#) + mean#(series#) + end#.place[1]
print("section #: ${total#}")
"#;

struct Server(ChildStdin, BufReader<ChildStdout>);

impl Server {
    /// Gives the next message from the server, and the milliseconds until it had arrived.
    fn exchange(&mut self, message: Value) -> Outcome<(Value, f64)> {
        let (body, start) = (message.to_string(), Instant::now());
        self.0.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
        let mut header = String::new();
        self.1.read_line(&mut header)?;
        self.1.read_line(&mut header)?;
        let length =
            header.trim().strip_prefix("Content-Length: ").ok_or("the server has stopped")?.parse()?;
        let answer = serde_json::from_reader(self.1.by_ref().take(length))?;
        Ok((answer, start.elapsed().as_secs_f64() * 1e3))
    }

    fn replace(&mut self, columns: [usize; 2], text: &str) -> Outcome<(Value, f64)> {
        let [start, end] = columns.map(|column| json!({"line": LINES, "character": column}));
        let changes = json!([{"range": {"start": start, "end": end}, "text": text}]);
        let parameters = json!({"textDocument": {"uri": URI}, "contentChanges": changes});
        self.exchange(json!({"method": "textDocument/didChange", "params": parameters}))
    }
}

fn main() -> Outcome<()> {
    let mut child = Command::new(env!("CARGO_BIN_EXE_vec3"))
        .arg("lsp")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut server = Server(
        child.stdin.take().ok_or("no input")?,
        BufReader::new(child.stdout.take().ok_or("no output")?),
    );
    server.exchange(json!({"id": 0, "method": "initialize", "params": {}}))?;
    let text: String = (0..LINES / SECTION.lines().count())
        .map(|number| SECTION.replace('#', &number.to_string()))
        .collect();
    let document = json!({"textDocument": {"uri": URI, "text": text}});
    let (opened, _) = server.exchange(json!({"method": "textDocument/didOpen", "params": document}))?;
    if opened["params"]["diagnostics"] != json!([]) || text.lines().count() != LINES {
        return Err(format!("the program is not {LINES} lines without errors: {opened}").into());
    }

    let mut rows = ["a syntax error", "an unknown name", "no error", "hover", "completion"]
        .map(|name| (name, Vec::new()));
    for _ in 0..ROUNDS {
        for column in 0..TYPED.len() {
            let (answer, time) = server.replace([column; 2], &TYPED[column..=column])?;
            let row = match answer["params"]["diagnostics"][0]["message"].as_str() {
                Some(message) if message.starts_with("unknown name") => 1,
                Some(_) => 0,
                None => 2,
            };
            rows[row].1.push(time);
        }
        for (name, times) in &mut rows[3..] {
            let place = json!({"textDocument": {"uri": URI}, "position": {"line": LINES, "character": 3}});
            let (answer, time) = server
                .exchange(json!({"id": 1, "method": format!("textDocument/{name}"), "params": place}))?;
            if !answer["result"].to_string().contains("total0 : float") {
                return Err(format!("the {name} has no type for `total0`").into());
            }
            times.push(time);
        }
        server.replace([0, TYPED.len()], "")?;
    }
    drop(server);
    child.wait()?;

    println!("{:<18}{:>6}{:>12}{:>12}", format!("{LINES} lines"), "times", "median", "slowest");
    for (name, mut times) in rows {
        times.sort_by(f64::total_cmp);
        let (count, slowest) = (times.len(), times.last().ok_or("a kind of keystroke never came up")?);
        println!("{name:<18}{count:>6}{:>9.1} ms{slowest:>9.1} ms", times[count / 2]);
    }
    Ok(())
}
