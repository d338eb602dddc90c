//! Tests of the built `vec3` command, as a user meets it. docs/testing.md says how to add one.

mod case;
mod cases;
mod mode;
mod repository;
mod sandbox;

use std::process::ExitCode;

use libtest_mimic::Arguments;

fn main() -> ExitCode {
    let suites = [cases::trials];
    libtest_mimic::run(&Arguments::from_args(), suites.iter().flat_map(|suite| suite()).collect()).exit_code()
}
