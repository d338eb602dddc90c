//! The primitives that read or change the world.

use std::cell::RefCell;
use std::io::{self, BufRead};
use std::sync::{Arc, OnceLock};
use std::time::{SystemTime, UNIX_EPOCH};

use crate::failure::{Outcome, Stop};
use crate::output;

static INPUT_HOST: OnceLock<fn() -> Option<String>> = OnceLock::new();

thread_local! {
    static ARGUMENTS: RefCell<Arc<[String]>> = RefCell::default();
}

pub(crate) fn set_arguments(arguments: Arc<[String]>) {
    ARGUMENTS.set(arguments);
}

pub fn argument_count() -> i64 {
    ARGUMENTS.with_borrow(|arguments| arguments.len()) as i64
}

pub fn argument(index: i64) -> String {
    ARGUMENTS.with_borrow(|arguments| arguments.get(index as usize).cloned().unwrap_or_default())
}

pub fn exit(code: i64) -> Outcome<()> {
    Err(match u8::try_from(code) {
        Ok(code) => Stop::Exit(code.into()),
        Err(_) => Stop::error(format!("an exit code is from 0 to 255, not {code}")),
    })
}

pub fn print_line(writer: &mut String) -> Outcome<()> {
    writer.push('\n');
    output::write(writer)
}

/// For the rest of the process, `host` gives each line of input, or `None` to interrupt the program.
#[doc(hidden)]
pub fn set_input_host(host: fn() -> Option<String>) {
    INPUT_HOST.get_or_init(|| host);
}

pub fn read_line() -> Outcome<String> {
    output::flush()?;
    if let Some(host) = INPUT_HOST.get() {
        return host().ok_or(Stop::Interrupted);
    }
    let mut bytes = Vec::new();
    match io::stdin().lock().read_until(b'\n', &mut bytes) {
        Ok(0) => Err(Stop::error("cannot read a line: the input has ended")),
        Ok(_) => {
            let line = bytes.strip_suffix(b"\n").unwrap_or(&bytes);
            Ok(vec3_files::decode_line(line.strip_suffix(b"\r").unwrap_or(line)))
        }
        Err(error) => Err(Stop::error(format!("cannot read a line: {error}"))),
    }
}

pub fn time() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0.0, |time| time.as_secs_f64())
}
