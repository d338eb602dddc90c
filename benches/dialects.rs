//! Times Funky's `fib 32` beside Vec3's, and the printing of a large crop of an endless tiling.
//!
//! Each time is that of a whole `vec3 run`, compiler included, and the best of several. Each `fib` is
//! spelt as is usual in its language, which favours Vec3: it has one test where Funky has two.

use std::error::Error;
use std::fs;
use std::process::{Command, Stdio};
use std::time::Instant;

const ROUNDS: usize = 10;
const SIDE: usize = 2000;

const VEC3: &str = "\
let rec fib = (n) -> if n < 2 then n else fib(n - 1) + fib(n - 2)
print(fib(32))
";

const FUNKY: &str = "\
module calls with
    fib 0 = 0
    fib 1 = 1
    fib n = fib (n - 1) + fib (n - 2)
    main = fib 32
";

fn main() -> Result<(), Box<dyn Error>> {
    let tiling = format!("corner = {{ 0, 1; 1, 1; }}\n$({{ corner, ~corner; }})[1..{SIDE}, 1..{SIDE}]\n");
    let picture = ["0110", "1100"].map(|period| period.repeat(SIDE / 4) + "\n").concat().repeat(SIDE / 2);
    let programs =
        [("fib.vec3", VEC3, "2178309\n"), ("fib.fky", FUNKY, "2178309\n"), ("crop.tsl", &tiling, &picture)];
    let (folder, mut best) = (tempfile::tempdir()?, [f64::INFINITY; 3]);
    for _ in 0..ROUNDS {
        for ((name, text, expected), best) in programs.into_iter().zip(&mut best) {
            let path = folder.path().join(name);
            fs::write(&path, text)?;
            let start = Instant::now();
            let ran =
                Command::new(env!("CARGO_BIN_EXE_vec3")).arg(&path).stderr(Stdio::inherit()).output()?;
            *best = best.min(start.elapsed().as_secs_f64());
            if ran.stdout != expected.as_bytes() {
                return Err(format!("{name} printed something else").into());
            }
        }
    }
    let [vec3, funky, crop] = best.map(|seconds| seconds * 1000.0);
    println!("fib 32: Vec3 {vec3:.1} ms, Funky {funky:.1} ms, {:.2}x", funky / vec3);
    println!("a {SIDE} x {SIDE} crop of an endless tiling: {crop:.0} ms");
    Ok(())
}
