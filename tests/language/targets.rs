//! Objects for other machines.

use std::fs;

use libtest_mimic::Trial;
use object::{Architecture, BinaryFormat, Object, ObjectSymbol};

use crate::command::{assert_prints, assert_stops, with_program};
use crate::embedding::{shell, with_files};

const TARGETS: [(&str, Architecture, BinaryFormat); 5] = [
    ("x86_64-unknown-linux-gnu", Architecture::X86_64, BinaryFormat::Elf),
    ("aarch64-unknown-linux-gnu", Architecture::Aarch64, BinaryFormat::Elf),
    ("riscv64gc-unknown-linux-gnu", Architecture::Riscv64, BinaryFormat::Elf),
    ("x86_64-apple-darwin", Architecture::X86_64, BinaryFormat::MachO),
    ("aarch64-apple-darwin", Architecture::Aarch64, BinaryFormat::MachO),
];

pub fn trials() -> Vec<Trial> {
    let mut trials = crate::trials_of!("targets": a_target_that_cannot_be_built_for_is_explained);
    for backend in ["clif", "c"] {
        for (triple, architecture, format) in TARGETS {
            let trial = Trial::test(format!("targets: an object for {triple} [{backend}]"), move || {
                assert_eq!(kind_of_object(triple, backend), (architecture, format));
                Ok(())
            });
            // The C backend needs clang.
            trials.push(trial.with_ignored_flag(backend == "c"));
        }
        for machine in ["aarch64", "riscv64"] {
            let trial = Trial::test(format!("targets: an object runs on {machine} [{backend}]"), move || {
                runs_in_an_emulator(machine, backend);
                Ok(())
            });
            // It needs clang, lld and qemu-user.
            trials.push(trial.with_ignored_flag(true));
        }
    }
    trials
}

fn kind_of_object(triple: &str, backend: &str) -> (Architecture, BinaryFormat) {
    let sandbox = with_files("tests/embedding", &["plain.vec3"]);
    let build =
        ["build", "plain.vec3", "--emit", "obj", "--backend", backend, "--target", triple, "-o", "plain.o"];
    assert_prints(sandbox.vec3(&build), "");
    let bytes = fs::read(sandbox.path("plain.o")).unwrap();
    let file = object::File::parse(&*bytes).unwrap();
    let name = if file.format() == BinaryFormat::MachO { "_mean" } else { "mean" };
    assert!(file.symbol_by_name(name).is_some_and(|symbol| symbol.is_global() && symbol.is_definition()));
    (file.architecture(), file.format())
}

fn runs_in_an_emulator(machine: &str, backend: &str) {
    let sandbox = with_files("tests/embedding", &["bare.vec3", "bare.c"]);
    let script = format!(
        "vec3 build bare.vec3 --emit obj --backend {backend} --target {machine}-linux-gnu -o bare.o
         clang --target={machine}-linux-gnu -Wall -Wextra -Werror -ffreestanding -nostdlib -static -fuse-ld=lld \
             bare.c bare.o -o bare
         qemu-{machine} bare; echo passed"
    );
    assert_eq!(shell(&sandbox, &script), "passed\n");
}

fn a_target_that_cannot_be_built_for_is_explained() {
    let sandbox = with_program("export let one = () -> 1");
    let build =
        |flags: &[&str]| sandbox.vec3(&[&["build", "main.vec3", "-o", "out", "--target"], flags].concat());
    assert_stops(build(&["z80-spectrum", "--emit", "obj"]), 2, "unknown target `z80-spectrum`");
    for triple in ["x86_64-pc-windows-msvc", "i686-unknown-linux-gnu", "x86_64-unknown-linux-gnux32"] {
        assert_stops(build(&[triple, "--emit", "obj"]), 2, "is not supported");
    }
    for emit in ["exe", "staticlib", "dylib"] {
        assert_stops(build(&["riscv64gc-unknown-freebsd", "--emit", emit]), 2, "has the runtime only for");
    }
    assert_stops(
        build(&["riscv64gc-unknown-freebsd", "--emit", "obj", "--cpu", "native"]),
        2,
        "--cpu native",
    );
    assert!(!sandbox.path("out").exists());
}
