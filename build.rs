//! Builds the runtime as a static archive, for `src/c_compiler.rs` to embed.
//!
//! Stable Cargo cannot depend on a `staticlib`, so this runs Cargo again on the runtime's source,
//! with a target folder of its own. The archive is optimised in every profile.

use std::env;
use std::path::PathBuf;
use std::process::Command;

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name} for a build script"))
}

fn main() {
    let runtime = PathBuf::from(variable("DEP_VEC3_RUNTIME_FOLDER"));
    // `OUT_DIR` is a new folder for Clippy and after each change of a dependency, and the archive takes minutes.
    let out = PathBuf::from(variable("OUT_DIR"));
    let folder =
        out.ancestors().find(|folder| folder.ends_with("build")).unwrap_or(&out).join("vec3-archive");
    let target = variable("TARGET");
    let is_release = variable("PROFILE") == "release";
    let status = Command::new(variable("CARGO"))
        .args(["rustc", "--quiet", "--release", "--lib", "--crate-type", "staticlib", "--target", &target])
        .arg("--manifest-path")
        .arg(runtime.join("Cargo.toml"))
        .arg("--target-dir")
        .arg(&folder)
        // LTO drops the parts of Rust's library that the runtime does not use, but takes long.
        .env("CARGO_PROFILE_RELEASE_LTO", env::var("VEC3_RUNTIME_LTO").unwrap_or(is_release.to_string()))
        .env("CARGO_PROFILE_RELEASE_PANIC", "abort")
        .env("CARGO_PROFILE_RELEASE_DEBUG", "false")
        // Under `cargo clippy` this would lint the runtime a second time.
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        // The outer Cargo holds the lock on a shared build folder.
        .env("CARGO_BUILD_BUILD_DIR", &folder)
        .status()
        .expect("cargo can be run");
    assert!(status.success(), "the runtime archive did not build");

    let archive = folder.join(target).join("release/libvec3_runtime.a");
    println!("cargo::rustc-env=VEC3_RUNTIME_ARCHIVE={}", archive.display());
    for input in ["src", "dense", "figures", "files", "Cargo.toml"] {
        println!("cargo::rerun-if-changed={}", runtime.join(input).display());
    }
}
