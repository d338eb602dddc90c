//! Runs each program in `examples/` against the `.out` file beside it.

use libtest_mimic::Trial;

use crate::case::Case;
use crate::repository;

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for path in repository::files("examples", "vec3") {
        let mut case = Case::new(&repository::name_under("examples", &path), &repository::read(&path));
        case.prints = repository::read(path.with_extension("out"));
        trials.extend(case.trials("examples"));
    }
    trials
}
