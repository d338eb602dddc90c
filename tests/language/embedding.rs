//! Libraries that C and Python call, the other products of `build`, and the release archive.

use std::process::{Command, Stdio};
use std::{env, fs, thread};

use libtest_mimic::Trial;

use crate::command::{assert_prints, assert_stops, with_program};
use crate::repository;
use crate::sandbox::{Outcome, Sandbox, VEC3, finish, wait};

pub fn trials() -> Vec<Trial> {
    let mut trials = crate::trials_of!("embedding":
        loaded_libraries_keep_their_own_names_and_errors,
        emitted_objects_and_c_link_as_config_says,
        config_gives_a_path_that_a_shell_leaves_whole,
        an_executable_is_small_and_needs_only_the_c_library,
        functions_keep_their_names,
        a_library_must_export_something,
        a_header_replaces_only_a_header_of_vec3,
        an_interrupted_build_keeps_the_old_outputs,
        builds_can_run_at_once_in_paths_with_spaces,
        completions_know_the_commands,
    );
    for backend in ["clif", "c"] {
        let trial = |name: &str, test: fn(&str)| {
            Trial::test(format!("embedding: {name} [{backend}]"), move || {
                test(backend);
                Ok(())
            })
        };
        trials.push(trial("C calls objects", |backend| host_calls(backend, "obj", "o")));
        trials.push(trial("C calls static libraries", |backend| host_calls(backend, "staticlib", "a")));
        trials.push(trial("C calls shared libraries", |backend| host_calls(backend, "dylib", "so")));
        // It needs make, and Python with NumPy.
        trials.push(trial("the examples run", the_examples_run).with_ignored_flag(true));
    }
    // It needs bash, tar and gzip.
    let release = crate::trials_of!("embedding": the_release_archive_installs);
    trials.extend(release.into_iter().map(|trial| trial.with_ignored_flag(true)));
    trials
}

const SMALL_LIBRARY: &str = "export let twice = (x: float) -> 2 * x";

pub fn with_files(folder: &str, names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    names.iter().for_each(|name| sandbox.write(name, repository::read(format!("{folder}/{name}"))));
    sandbox
}

/// Runs a command that must succeed quietly, and gives its output.
#[track_caller]
pub fn output_of(command: &mut Command) -> String {
    let Outcome { code, stdout, stderr } = finish(command, "");
    assert_eq!((code, &*stderr), (Some(0), ""), "{command:?}");
    stdout
}

/// `vec3` is on the path, and caches in the sandbox.
#[track_caller]
pub fn shell(sandbox: &Sandbox, script: &str) -> String {
    let own = std::path::Path::new(VEC3).parent().unwrap().display();
    let mut command = sandbox.command("sh");
    command
        .env("PATH", format!("{own}:{}", env::var("PATH").unwrap()))
        .env("XDG_CACHE_HOME", sandbox.path("cache"));
    output_of(command.args(["-ec", script]))
}

fn host_calls(backend: &str, emit: &str, extension: &str) {
    let sandbox = with_files("tests/embedding", &["host.c", "plain.vec3", "tasks.vec3", "broken.vec3"]);
    let mut files = String::new();
    for name in ["plain", "tasks", "broken"] {
        let level = if emit == "obj" { "-O0" } else { "-O2" };
        let file = format!("./{name}.{extension}");
        shell(
            &sandbox,
            &format!("vec3 build {name}.vec3 --backend {backend} --emit {emit} {level} -o {file}"),
        );
        files += &format!("{file} ");
    }
    let runtime = if emit == "obj" { "$(vec3 config --libs)" } else { "-lm -lpthread -ldl" };
    shell(&sandbox, &format!("cc -std=c11 -pedantic -Wall -Wextra -Werror host.c {files} {runtime} -o host"));
    assert_eq!(
        shell(&sandbox, "./host signals values failures ending"),
        "top level\nzero 0\nlazy\nat exit\n"
    );
    assert_eq!(shell(&sandbox, "./host threads"), "top level\nlazy\n");
    assert_eq!(shell(&sandbox, "./host leaks"), "top level\n");

    let table = if emit == "dylib" { "--dynamic" } else { "--extern-only" };
    let listing = shell(&sandbox, &format!("nm --defined-only {table} tasks.{extension}"));
    let visible = listing.lines().filter_map(|line| line.split(' ').nth(2));
    let (runtime, own): (Vec<_>, Vec<_>) = visible.partition(|name| name.starts_with("vec3_"));
    assert_eq!(own, ["awaited", "cube", "doubled", "unawaited"]);
    assert!(emit == "obj" || runtime == ["vec3_error_slot", "vec3_free", "vec3_last_error"], "{runtime:?}");
    let symbols = shell(&sandbox, "nm host") + &shell(&sandbox, &format!("nm plain.{extension}"));
    assert!(!symbols.contains("gnuplot"), "the LGPL's code is only for what plots");
}

fn the_examples_run(backend: &str) {
    let sandbox = with_files("examples/embed", &["Makefile", "kernel.vec3", "main.c", "main.py"]);
    shell(&sandbox, &format!("make BACKEND={backend}"));
    let expected = repository::read("examples/embed/main.out");
    assert_eq!(shell(&sandbox, "./main"), expected);
    assert_eq!(shell(&sandbox, "${PYTHON:-python3} main.py"), expected);
}

fn loaded_libraries_keep_their_own_names_and_errors() {
    let sandbox = with_files("tests/embedding", &["loader.c"]);
    sandbox.write("one.vec3", "export let share = (n: int) -> 10 / n");
    sandbox.write("two.vec3", "export let share = (n: int) -> [5, 6][n - 1]");
    let printed = shell(
        &sandbox,
        "vec3 build one.vec3 --emit dylib -o one.so; vec3 build two.vec3 --emit dylib --backend c -o two.so
         cc -Wall -Wextra -Werror loader.c -lpthread -ldl -o loader; ./loader",
    );
    let errors = "0 one.vec3:1:32: division by zero\n0 two.vec3:1:32: index -1 is out of range for a list of length 2\n";
    assert_eq!(printed, format!("5 -\n6 -\n{errors}"));
}

fn emitted_objects_and_c_link_as_config_says() {
    let sandbox = with_program("print(2^10, args())");
    sandbox.write("twice.vec3", SMALL_LIBRARY);
    sandbox.write("host.c", "#include \"twice.h\"\nint main(void) { return twice(2) != 4; }\n");
    let printed = shell(
        &sandbox,
        "vec3 build main.vec3 --emit obj -o main.o; cc main.o $(vec3 config --libs) -o main; ./main a
         vec3 build twice.vec3 --emit c -o twice.c
         cc -std=c11 -Wall -Wextra -Werror host.c twice.c $(vec3 config --cflags --libs) -o host; ./host",
    );
    assert_eq!(printed, "1024 [\"a\"]\n");
    assert_stops(sandbox.vec3(&["config"]), 2, "--libs");
}

fn config_gives_a_path_that_a_shell_leaves_whole() {
    let sandbox = Sandbox::new();
    let archive = || {
        let mut config = sandbox.command(VEC3);
        config.env("XDG_CACHE_HOME", sandbox.path("a cache")).env("HOME", sandbox.path("home"));
        output_of(config.args(["config", "--libs"])).split(' ').next().unwrap().to_owned()
    };
    let path = archive();
    assert!(path.contains("/home/.cache/vec3/"), "{path}");
    fs::write(&path, "damaged").unwrap();
    assert!(fs::read(archive()).unwrap().starts_with(b"!<arch>"));
}

fn an_executable_is_small_and_needs_only_the_c_library() {
    let sandbox = with_program("print(sum([sin(k) for k in [1..10]]), args())");
    sandbox.write("twice.vec3", SMALL_LIBRARY);
    for build in ["main.vec3", "main.vec3 --backend c", "twice.vec3 --emit dylib"] {
        let listing = shell(&sandbox, &format!("vec3 build {build} -o out; LC_ALL=C readelf -h -d out"));
        assert!(listing.contains("DYN (") && !listing.contains("TEXTREL"), "{listing}");
        let needed = Vec::from_iter(listing.lines().filter(|line| line.contains("(NEEDED)")));
        let is_of_libc = |line: &&str| {
            ["libc.", "libm.", "libpthread.", "libdl.", "ld-"].iter().any(|name| line.contains(name))
        };
        assert!(!needed.is_empty() && needed.iter().all(is_of_libc), "{needed:?}");
        let size = fs::metadata(sandbox.path("out")).unwrap().len();
        assert!(size < 1_000_000, "{build} takes {size} bytes");
    }
}

fn functions_keep_their_names() {
    let sandbox = with_program(
        "let rec climb = (n) -> 1 if n < 2 else climb(n - 1) * climb(n - 2)\nprint(climb(len(args())))",
    );
    for backend in ["clif", "c"] {
        let symbols = shell(&sandbox, &format!("vec3 build main.vec3 --backend {backend} -o main; nm main"));
        assert!(symbols.contains(" t climb"), "{backend}");
    }
}

fn a_library_must_export_something() {
    let sandbox = with_program("import \"twice.vec3\"\nprint(twice(2))");
    sandbox.write("twice.vec3", SMALL_LIBRARY);
    assert_prints(sandbox.vec3(&["main.vec3"]), "4.0\n");
    assert_stops(
        sandbox.vec3(&["build", "main.vec3", "--emit", "dylib", "-o", "a.so"]),
        3,
        "exports nothing",
    );
}

fn a_header_replaces_only_a_header_of_vec3() {
    let sandbox = with_program(SMALL_LIBRARY);
    let build = |output| sandbox.vec3(&["build", "main.vec3", "--emit", "obj", "-o", output]);
    sandbox.write("mine.h", "int mine;");
    sandbox.write("other.vec3", "1");
    assert_stops(build("mine.o"), 2, "`mine.h`, which vec3 did not write");
    assert_stops(build("out.h"), 2, "own name");
    assert_stops(build("other.vec3"), 2, "source file `other.vec3`");
    assert_prints(build("/dev/null"), "");
    assert_eq!(shell(&sandbox, "ls -A; cat mine.h"), "main.vec3\nmine.h\nother.vec3\nint mine;");
    assert_prints(build("out.o"), "");
    sandbox.write("main.vec3", "/// Halves.\nexport let half = (xs: [float]) -> xs / 2");
    assert_prints(build("out.o"), "");
    let header = repository::read(sandbox.path("out.h"));
    assert!(header.contains("/* Halves.") && !header.contains("twice"), "{header}");
    assert!(
        header.contains("\ndouble *half(const double *xs, size_t xs_len, size_t *result_len);\n"),
        "{header}"
    );
}

fn an_interrupted_build_keeps_the_old_outputs() {
    let sandbox = with_program(SMALL_LIBRARY);
    let before = shell(&sandbox, "vec3 build main.vec3 --emit obj -o out.so; cksum out.*");
    sandbox.write("main.vec3", "export let other = () -> 1");
    sandbox.write("linker", "kill -INT $PPID; exec sleep 100");
    fs::create_dir(sandbox.path("temporary")).unwrap();
    let mut build = sandbox.command(VEC3);
    build.args(["build", "main.vec3", "--emit", "dylib", "-o", "out.so"]).stderr(Stdio::null());
    let build = build.env("CC", "sh linker").env("TMPDIR", sandbox.path("temporary")).spawn();
    assert_eq!(wait(build.unwrap()).code(), Some(130));
    assert_eq!(shell(&sandbox, "cksum out.*; ls -A temporary"), before);
}

fn builds_can_run_at_once_in_paths_with_spaces() {
    let sandbox = Sandbox::new();
    sandbox.write("a folder, too/my kernel.vec3", SMALL_LIBRARY);
    sandbox.write("host.c", "#include \"a folder, too/lib k.h\"\nint main(void) { return twice(2) != 4; }\n");
    thread::scope(|scope| {
        for (emit, output) in [("dylib", "lib k.so"), ("dylib", "lib k.so"), ("staticlib", "lib k.a")] {
            let mut build = sandbox.command(VEC3);
            build.args([
                "build",
                "a folder, too/my kernel.vec3",
                "--emit",
                emit,
                "-o",
                &format!("a folder, too/{output}"),
            ]);
            build.env("TMPDIR", sandbox.path("a folder, too"));
            scope.spawn(move || output_of(&mut build));
        }
    });
    let script = "for each in a*/*.so a*/*.a; do cc host.c \"$each\" -lm -lpthread -ldl -o host; ./host; done; ls -A a*";
    assert_eq!(shell(&sandbox, script), "lib k.a\nlib k.h\nlib k.so\nmy kernel.vec3\n");
}

fn completions_know_the_commands() {
    for name in ["bash", "zsh", "fish"] {
        let script = shell(&Sandbox::new(), &format!("vec3 completions {name}"));
        assert!(script.contains("staticlib") && script.contains("cflags"), "{name}");
    }
    assert_stops(Sandbox::new().vec3(&["completions", "cmd"]), 2, "bash");
}

fn the_release_archive_installs() {
    let sandbox = with_program("import stats\nprint(median([3, 1, 2]))");
    let mut release = sandbox.command(fs::canonicalize("scripts/release").unwrap());
    let archive = output_of(release.args(["--binary", VEC3, "out"]));
    let script = format!(
        "mkdir prefix; tar -xzf {} -C prefix --strip-components 1; cd prefix
         test -s share/man/man1/vec3.1; test -s share/man/man1/vec3-build.1
         test -s share/bash-completion/completions/vec3; test -s share/zsh/site-functions/_vec3
         bin/vec3 ../main.vec3; bin/vec3 build ../main.vec3 -o main; ./main",
        archive.trim()
    );
    assert_eq!(shell(&sandbox, &script), "2.0\n2.0\n");
}
