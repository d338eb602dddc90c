//! Random well-typed programs must compile, have the predicted types, leak nothing, and behave alike on
//! every backend at every level. `docs/testing.md` says how to choose a longer or other run.

mod choices;
mod generate;
#[path = "../language/sandbox.rs"]
#[expect(dead_code, reason = "the language tests use the rest")]
mod sandbox;
mod types;
mod verdict;

use std::cell::{Cell, RefCell};

use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

use choices::{Program, Programs};
use verdict::{Ending, judge};

/// A run of no more than this is a quick one.
const PROGRAMS: u32 = 40;
/// The longest program, in bytes, that a quick run gives to the C backend.
const QUICK_IN_C: u32 = 2500;

fn setting(name: &str, default: u32) -> u32 {
    let read =
        |text: String| text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number: {text}"));
    std::env::var(name).map_or(default, read)
}

fn runner(cases: u32, seed: u32) -> TestRunner {
    let rng_seed = RngSeed::Fixed(seed.into());
    TestRunner::new(Config {
        cases,
        rng_seed,
        max_shrink_iters: 5000,
        failure_persistence: None,
        ..Config::default()
    })
}

#[test]
fn every_backend_agrees() {
    let (programs, seed) = (setting("VEC3_RANDOM_PROGRAMS", PROGRAMS), setting("VEC3_RANDOM_SEED", 0));
    let longest_in_c =
        setting("VEC3_RANDOM_C_BYTES", if programs <= PROGRAMS { QUICK_IN_C } else { u32::MAX });
    let endings = RefCell::new([0; 3]);
    let (longest, bytes) = (setting("VEC3_RANDOM_BYTES", u32::MAX) as usize, Cell::new(0));
    let result = runner(programs, seed).run(&Programs { longest }, |Program(text)| {
        bytes.set(bytes.get() + text.len());
        endings.borrow_mut()[judge(&text, longest_in_c as usize).map_err(TestCaseError::fail)? as usize] += 1;
        Ok(())
    });
    match result {
        Ok(()) => {}
        Err(TestError::Fail(problem, Program(text))) => panic!("with seed {seed}:\n\n{text}\n{problem}"),
        Err(aborted) => panic!("{aborted}"),
    }
    let [finished, failed, rejected] = [Ending::Finished, Ending::RunTimeError, Ending::LengthError]
        .map(|end| endings.borrow()[end as usize]);
    println!("{finished} finished, {failed} had a run-time error, {rejected} had a length error");
    println!("the programs had {} bytes", bytes.get());
    if programs >= PROGRAMS {
        assert!(finished >= programs / 2, "too few programs reach their end to test much");
        assert!(rejected <= programs / 20, "too many programs are rejected");
    }
}

#[test]
fn a_failure_shrinks_to_a_few_lines() {
    let result = runner(100, 0).run(&Programs { longest: usize::MAX }, |Program(text)| {
        if text.contains("zipWith") { Err(TestCaseError::fail("found")) } else { Ok(()) }
    });
    let Err(TestError::Fail(_, Program(text))) = result else { panic!("no program uses zipWith") };
    assert!(text.contains("zipWith") && text.len() < 400, "{text}");
    assert!(matches!(judge(&text, QUICK_IN_C as usize), Ok(Ending::Finished)), "{text}");
}
