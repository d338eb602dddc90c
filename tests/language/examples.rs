//! Runs each program in `examples/` against the `.out` file beside it.

use libtest_mimic::Trial;

use crate::case::Case;
use crate::repository;

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    // `embedding.rs` runs the library that C and Python call.
    for path in
        repository::files("examples", "vec3").into_iter().filter(|path| !path.starts_with("examples/embed"))
    {
        let mut case = Case::new(&repository::name_under("examples", &path), &repository::read(&path));
        case.prints = repository::read(path.with_extension("out"));
        trials.extend(case.trials("examples"));
    }
    trials
}
