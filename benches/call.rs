//! Times a call from C to a scalar function, beside a call to a C function that is linked in the same way.

use std::error::Error;
use std::process::{Command, Stdio};

const SCRIPT: &str = r#"
"$VEC3" build "$SOURCES/scalar.vec3" --backend "$1" --emit "$2" -o "$3"
cc -O2 -fPIC "$4" "$SOURCES/twin.c" -o twin
cc -O2 "$SOURCES/host.c" "./$3" ./twin -lm -lpthread -ldl -o host
./host
"#;

fn main() -> Result<(), Box<dyn Error>> {
    println!("backend  library      Vec3        C     more");
    for backend in ["clif", "c"] {
        for [emit, file, twin] in [["staticlib", "scalar.a", "-c"], ["dylib", "scalar.so", "-shared"]] {
            let folder = tempfile::tempdir()?;
            let ran = Command::new("sh")
                .args(["-ec", SCRIPT, "sh", backend, emit, file, twin])
                .env("VEC3", env!("CARGO_BIN_EXE_vec3"))
                .env("SOURCES", concat!(env!("CARGO_MANIFEST_DIR"), "/benches/call"))
                .current_dir(&folder)
                .stderr(Stdio::inherit())
                .output()?;
            let printed = String::from_utf8(ran.stdout)?;
            let times = printed.trim().split_once(' ').filter(|_| ran.status.success());
            let (ours, theirs) = times.ok_or("the host failed, or its two functions disagree")?;
            let (ours, theirs): (f64, f64) = (ours.parse()?, theirs.parse()?);
            println!("{backend:8} {emit:9} {ours:4.1} ns  {theirs:4.1} ns  {:4.1} ns", ours - theirs);
        }
    }
    Ok(())
}
