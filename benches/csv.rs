//! Times `readCsv` and `column` on a million rows, side by side with `numpy.loadtxt`.
//!
//! Vec3's time is that of its whole process, compiler included. NumPy's is that of the one call.

use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::process::{Command, Stdio};
use std::time::Instant;

const ROWS: u32 = 1_000_000;
const ROUNDS: usize = 5;

const VEC3: &str = r#"
import io
let table = readCsv(args()[0])
let columns = [column(table, name) for name in table.names]
[xs[len(xs) - 1] for xs in columns]
"#;

const NUMPY: &str = "
import sys, time, numpy
start = time.perf_counter()
table = numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)
print(time.perf_counter() - start, table[-1].tolist())
";

fn main() -> Result<(), Box<dyn Error>> {
    let mut text = String::from("t,x,y\n");
    for t in (0..ROWS).map(f64::from) {
        writeln!(text, "{t},{:.6},{}", 1000.0 * t.cos(), t.sin())?;
    }
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, text)?;
    let output = |program: &str, arguments: &[&str]| -> Result<String, Box<dyn Error>> {
        let ran = Command::new(program).args(arguments).arg(file.path()).stderr(Stdio::inherit()).output()?;
        if ran.status.success() {
            Ok(String::from_utf8(ran.stdout)?)
        } else {
            Err(format!("{program} failed").into())
        }
    };
    let (mut ours, mut theirs) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..ROUNDS {
        let start = Instant::now();
        let last_row = output(env!("CARGO_BIN_EXE_vec3"), &["eval", VEC3, "--"])?;
        ours = ours.min(start.elapsed().as_secs_f64());
        let printed = output("python3", &["-c", NUMPY])?;
        let (seconds, expected) = printed.split_once(' ').ok_or("NumPy printed no time")?;
        theirs = theirs.min(seconds.parse()?);
        if last_row != expected {
            return Err(format!("the last row is {last_row:?}, but {expected:?} for NumPy").into());
        }
    }
    println!(
        "{ROWS} rows of 3 columns: numpy.loadtxt {theirs:.3} s, vec3 {ours:.3} s, {:.2}x",
        ours / theirs
    );
    Ok(())
}
