//! Checks each program in `benches/` against its C twin, at a small size.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use libtest_mimic::Trial;

use crate::case::Case;
use crate::mode::MODES;
use crate::repository;
use crate::sandbox::finish;

static TWINS: LazyLock<PathBuf> = LazyLock::new(|| {
    let twins = Path::new(env!("CARGO_TARGET_TMPDIR")).join("tested-twins");
    // Where the CPU has a fused multiply-add, C would round otherwise than Vec3.
    let arguments = ["-O2", "-ffp-contract=off", "benches/twins.c", "-lm", "-o"];
    let built = finish(Command::new("cc").args(arguments).arg(&twins), "");
    assert_eq!(built.code, Some(0), "{}", built.stderr);
    twins
});

fn small_size(name: &str) -> &'static str {
    match name {
        "trees" | "queens" => "8",
        "fib" => "20",
        "mandelbrot" | "spectral" | "alignment" | "regression" => "60",
        _ => "1000",
    }
}

pub fn trials() -> Vec<Trial> {
    let trial = |path: PathBuf| {
        let name = repository::name_under("benches", &path);
        Trial::test(format!("benches: {name}"), move || {
            let twin = finish(Command::new(&*TWINS).args([&name, small_size(&name)]), "");
            assert_eq!(twin.code, Some(0), "benches/twins.c has no twin of {name}");
            let mut case = Case::new(&name, &repository::read(&path));
            case.arguments = vec![small_size(&name).to_owned()];
            case.prints = twin.stdout;
            MODES.iter().try_for_each(|mode| case.judge(&mode.execute(&case)))
        })
    };
    // The programs in subfolders are compared with each other, not with C.
    let programs = repository::files("benches", "vec3").into_iter();
    programs.filter(|path| path.parent() == Some(Path::new("benches"))).map(trial).collect()
}
