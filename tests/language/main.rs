//! Tests of the built `vec3` command, as a user meets it. docs/testing.md says how to add one.

mod analysis;
mod benchmarks;
mod case;
mod cases;
mod command;
mod dialects;
mod embedding;
mod encodings;
mod examples;
mod faults;
mod formulas;
mod keys;
mod library;
mod limits;
mod lsp;
mod manual;
mod mode;
mod notebook_format;
mod notebooks;
mod passes;
mod pictures;
mod repl;
mod repository;
mod sandbox;
mod targets;
mod tasks;

use std::process::ExitCode;

use libtest_mimic::Arguments;

/// A trial for each named function, which fails by panicking.
macro_rules! trials_of {
    ($group:literal: $($test:ident),* $(,)?) => {
        vec![$(libtest_mimic::Trial::test(concat!($group, ": ", stringify!($test)), || {
            $test();
            Ok(())
        })),*]
    };
}
use trials_of;

fn main() -> ExitCode {
    let suites = [
        analysis::trials,
        benchmarks::trials,
        cases::trials,
        command::trials,
        dialects::trials,
        embedding::trials,
        encodings::trials,
        examples::trials,
        faults::trials,
        formulas::trials,
        keys::trials,
        library::trials,
        limits::trials,
        lsp::trials,
        manual::trials,
        notebook_format::trials,
        notebooks::trials,
        passes::trials,
        repl::trials,
        targets::trials,
        tasks::trials,
        pictures::trials,
    ];
    libtest_mimic::run(&Arguments::from_args(), suites.iter().flat_map(|suite| suite()).collect()).exit_code()
}
