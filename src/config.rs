//! What the user's own C compiler needs for an emitted object or C file.
//!
//! This module is public for the command's sake, and is no part of the library's interface.

use std::io::Write;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use crate::Error;
use crate::c_compiler::{C_FLAGS, LINK_FLAGS, RUNTIME};

pub fn compiler_flags() -> String {
    C_FLAGS.join(" ")
}

/// The first is the runtime archive, which this writes to the user's cache if it is not there.
pub fn linker_flags() -> Result<String, Error> {
    let variable = |name| env::var_os(name).map(PathBuf::from);
    let own = format!("vec3-{}", rustix::process::geteuid().as_raw());
    let folders = [
        variable("XDG_CACHE_HOME").map(|cache| cache.join("vec3")),
        variable("HOME").map(|home| home.join(".cache/vec3")),
        Some(env::temp_dir().join(&own)),
        Some(Path::new("/tmp").join(&own)),
    ];
    let mut faults = String::new();
    for folder in folders.into_iter().flatten().filter(|folder| is_one_word(folder)) {
        match archive_in(&folder) {
            Ok(archive) => return Ok(format!("{} {}", archive.display(), LINK_FLAGS.join(" "))),
            Err(cause) => faults += &format!("  {}: {cause}\n", folder.display()),
        }
    }
    Err(Error::environment(format!(
        "cannot write the runtime archive\n{faults}help: name a folder that you can write to in XDG_CACHE_HOME"
    )))
}

/// Whether a shell leaves it whole. No quoting would work both in `$(…)` and in a Makefile.
fn is_one_word(path: &Path) -> bool {
    let is_plain = |c: char| c.is_alphanumeric() || "/._-+@".contains(c);
    path.is_absolute() && path.to_str().is_some_and(|text| text.chars().all(is_plain))
}

fn archive_in(folder: &Path) -> io::Result<PathBuf> {
    fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    if fs::symlink_metadata(folder)?.uid() != rustix::process::geteuid().as_raw() {
        return Err(io::Error::other("it belongs to another user"));
    }
    let archive = folder.join(format!("libvec3-{}-{:x}.a", env!("CARGO_PKG_VERSION"), RUNTIME.len()));
    if !fs::read(&archive).is_ok_and(|bytes| bytes == RUNTIME) {
        let mut copy = tempfile::NamedTempFile::new_in(folder)?;
        copy.write_all(RUNTIME)?;
        copy.persist(&archive)?;
    }
    Ok(archive)
}
