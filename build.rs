//! Builds the runtime as a static archive, for `src/c_compiler.rs` to embed.
//!
//! Stable Cargo cannot depend on a `staticlib`, so this runs Cargo again on the runtime's source,
//! with a target folder of its own. The archive is optimised in every profile.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The crates that the runtime is made of, which a checkout has in its folder.
const PARTS: [&str; 3] = ["dense", "figures", "files"];

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name} for a build script"))
}

fn main() {
    println!("cargo::rerun-if-env-changed=VEC3_PREBUILT_RUNTIME");
    let archive = env::var_os("VEC3_PREBUILT_RUNTIME").map_or_else(build_archive, PathBuf::from);
    println!("cargo::rustc-env=VEC3_RUNTIME_ARCHIVE={}", archive.display());
}

fn build_archive() -> PathBuf {
    let runtime = PathBuf::from(variable("DEP_VEC3_RUNTIME_FOLDER"));
    // `OUT_DIR` is a new folder for Clippy and after each change of a dependency, and the archive takes minutes.
    let out = PathBuf::from(variable("OUT_DIR"));
    let folder =
        out.ancestors().find(|folder| folder.ends_with("build")).unwrap_or(&out).join("vec3-archive");
    let is_checkout = runtime.join(PARTS[0]).is_dir();
    let package = if is_checkout { runtime.clone() } else { gather_packages(&runtime, &out.join("runtime")) };
    let target = variable("TARGET");
    let status = Command::new(variable("CARGO"))
        .args(["rustc", "--quiet", "--release", "--lib", "--crate-type", "staticlib", "--target", &target])
        .args(["--features", "archive", "--manifest-path"])
        .arg(package.join("Cargo.toml"))
        .arg("--target-dir")
        .arg(&folder)
        // LTO would make one object of it all, and so put 2 MB of `faer`'s assembly into every executable.
        .env("CARGO_PROFILE_RELEASE_LTO", "false")
        .env("CARGO_PROFILE_RELEASE_PANIC", "abort")
        .env("CARGO_PROFILE_RELEASE_DEBUG", "false")
        // Under `cargo clippy` this would lint the runtime a second time.
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        // The outer Cargo holds the lock on a shared build folder.
        .env("CARGO_BUILD_BUILD_DIR", &folder)
        .status()
        .expect("cargo can be run");
    assert!(status.success(), "the runtime archive did not build");

    let inputs = ["src", "Cargo.toml"].iter().chain(&PARTS).map(|input| runtime.join(input));
    for input in inputs.filter(|input| input.exists()) {
        println!("cargo::rerun-if-changed={}", input.display());
    }
    slimmed(folder.join(target).join("release/libvec3_runtime.a"), out.join("libvec3_runtime.a"))
}

/// Nearly half of the archive is debug information and bitcode that no link needs. Without `objcopy` it stays.
fn slimmed(archive: PathBuf, copy: PathBuf) -> PathBuf {
    let mut objcopy = Command::new("objcopy");
    objcopy
        .args(["--strip-debug", "--remove-section=.llvmbc", "--remove-section=.llvmcmd"])
        .args([&archive, &copy]);
    if objcopy.output().is_ok_and(|output| output.status.success()) { copy } else { archive }
}

/// Writes a package around a packaged runtime, whose parts Cargo has unpacked beside it. No registry
/// need have them, as none does while `cargo package` verifies them.
fn gather_packages(runtime: &Path, package: &Path) -> PathBuf {
    let quoted = |path: &Path| path.display().to_string().replace('\\', "\\\\").replace('"', "\\\"");
    let mut manifest = format!(
        "[package]\nname = \"vec3-archive\"\nedition = \"2024\"\n\
         [lib]\nname = \"vec3_runtime\"\npath = \"lib.rs\"\n\
         [workspace]\n\
         [features]\narchive = [\"inner/archive\"]\n\
         [dependencies]\ninner = {{ package = \"vec3-runtime\", path = \"{}\" }}\n\
         [patch.crates-io]\n",
        quoted(runtime)
    );
    let own_name = runtime.file_name().unwrap_or_default().to_string_lossy();
    for part in PARTS {
        let folder = runtime.with_file_name(own_name.replacen("runtime", part, 1));
        if folder.is_dir() {
            manifest += &format!("vec3-{part} = {{ path = \"{}\" }}\n", quoted(&folder));
        }
    }
    fs::create_dir_all(package)
        .and_then(|()| fs::write(package.join("Cargo.toml"), manifest))
        .and_then(|()| fs::write(package.join("lib.rs"), "extern crate inner;\n"))
        // It keeps the versions that this package was locked to.
        .and_then(|()| fs::copy("Cargo.lock", package.join("Cargo.lock")))
        .expect("a build script can write to its folder");
    package.to_owned()
}
