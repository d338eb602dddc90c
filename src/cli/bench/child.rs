//! Measures one child process.

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read};
use std::process::{Child, Command, Stdio};
use std::time::Instant;
use std::{fs, path::Path};

use vec3::Error;
use vec3::process::{Scratch, exit_code};
use wait4::Wait4;

const CHUNK_SIZE: u64 = 1 << 16;

pub struct Run {
    pub seconds: f64,
    pub peak_bytes: u64,
    pub exit_code: i32,
    /// A hash of its standard output, which may be too long to keep.
    pub output: u64,
    /// Its standard error.
    pub messages: String,
}

pub fn measure(command: &mut Command, scratch: &Scratch) -> Result<Run, Error> {
    command.stdout(Stdio::piped()).stderr(scratch.create("messages")?);
    let start = Instant::now();
    let run = scratch.supervise(command, |mut child| {
        let output = hash_output(&mut child)?;
        let ending = child.wait4()?;
        let seconds = start.elapsed().as_secs_f64();
        let messages = String::from_utf8_lossy(&fs::read(scratch.path("messages"))?).trim_end().to_owned();
        Ok(Run {
            seconds,
            peak_bytes: ending.rusage.maxrss,
            exit_code: exit_code(ending.status),
            output,
            messages,
        })
    });
    let program = Path::new(command.get_program()).display();
    run.map_err(|cause| Error::environment(format!("cannot run {program}: {cause}")))
}

fn hash_output(child: &mut Child) -> io::Result<u64> {
    let mut output = child.stdout.take().expect("the output is piped");
    let (mut hasher, mut chunk) = (DefaultHasher::new(), Vec::new());
    // Whole chunks, so that the hash does not depend on how the child split its writes.
    while output.by_ref().take(CHUNK_SIZE).read_to_end(&mut chunk)? > 0 {
        hasher.write(&chunk);
        chunk.clear();
    }
    Ok(hasher.finish())
}
