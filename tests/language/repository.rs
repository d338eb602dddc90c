//! The repository's files, by paths from its root, which is where Cargo starts a test.

use std::path::{Path, PathBuf};
use std::{env, fs};

pub fn read(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    fs::read_to_string(path).unwrap_or_else(|cause| panic!("cannot read {}: {cause}", path.display()))
}

/// The files at any depth under `folder`, in order. There must be one, or a suite could vanish unseen.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let (mut found, mut folders) = (Vec::new(), vec![PathBuf::from(folder)]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(&folder).unwrap_or_else(|cause| panic!("{}: {cause}", folder.display())) {
            let path = entry.expect("a folder can be listed").path();
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|found| found == extension) {
                found.push(path);
            }
        }
    }
    assert!(!found.is_empty(), "{folder} has no .{extension} files");
    found.sort();
    found
}

/// `tests/cases/core/data.cases` is `core/data` under `tests/cases`.
pub fn name_under(folder: &str, path: &Path) -> String {
    path.strip_prefix(folder).expect("the file is in the folder").with_extension("").display().to_string()
}

/// Checks a file that the tests generate. The variable that rewrites snapshots rewrites it too.
pub fn expect_current(path: impl AsRef<Path>, text: &str) {
    let path = path.as_ref();
    if env::var_os("INSTA_UPDATE").is_some_and(|value| value == "always") {
        fs::write(path, text).expect("a generated file can be written");
    }
    assert!(read(path) == text, "{} is out of date: run the tests with INSTA_UPDATE=always", path.display());
}
