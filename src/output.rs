//! Puts what a build made where the user asked for it, and nowhere that would lose their work.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempPath;
use vec3_frontend::source::Sources;

use crate::process::Scratch;
use crate::{Error, header};

pub fn protect_sources(sources: &Sources, output: &Path) -> Result<(), Error> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    let mut own = sources.files().filter(|file| !file.is_library).map(|file| Path::new(&file.name));
    let is_vec3 = target.extension().is_some_and(|extension| extension == "vec3" || extension == "vec3nb");
    match own.find(|file| file.canonicalize().is_ok_and(|path| path == target)).or(is_vec3.then_some(output))
    {
        Some(file) => Err(Error::environment(format!(
            "the output would overwrite the source file `{}`",
            file.display()
        ))),
        None => Ok(()),
    }
}

/// Where the header goes. A device has nothing beside it.
pub fn header_beside(sources: &Sources, output: &Path) -> Result<Option<PathBuf>, Error> {
    if is_special(output) {
        return Ok(None);
    }
    let path = output.with_extension("h");
    protect_sources(sources, &path)?;
    let is_foreign = |text: Vec<u8>| !text.is_empty() && !text.starts_with(header::FIRST_LINE.as_bytes());
    let fault = if path == output {
        "which is the output's own name"
    } else if is_special(&path) || fs::read(&path).is_ok_and(is_foreign) {
        "which vec3 did not write"
    } else {
        return Ok(Some(path));
    };
    Err(Error::environment(format!(
        "the header would overwrite `{}`, {fault}\nhelp: give the output another name",
        path.display()
    )))
}

/// Copies each product beside its place, and only then renames them all, so that a failure leaves
/// the earlier outputs as they were.
pub fn install(files: &[(PathBuf, PathBuf)], scratch: &Scratch) -> Result<(), Error> {
    let blame =
        |output: &Path, cause| Error::environment(format!("cannot write {}: {cause}", output.display()));
    let mut copies = Vec::new();
    for (product, output) in files {
        if is_special(output) {
            fs::read(product)
                .and_then(|bytes| fs::write(output, bytes))
                .map_err(|cause| blame(output, cause))?;
        } else {
            copies.push((copy_beside(product, output).map_err(|cause| blame(output, cause))?, output));
        }
    }
    if scratch.is_interrupted() {
        return Err(Error::environment("the build was interrupted"));
    }
    copies
        .into_iter()
        .try_for_each(|(copy, output)| copy.persist(output).map_err(|fault| blame(output, fault.error)))
}

/// A rename would replace a device such as /dev/null, or a link to one, instead of writing to it.
fn is_special(output: &Path) -> bool {
    output.starts_with("/dev") && output.is_symlink() || output.exists() && !output.is_file()
}

fn copy_beside(product: &Path, output: &Path) -> io::Result<TempPath> {
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::metadata(folder)?;
    let copy = tempfile::Builder::new().prefix(".vec3-").tempfile_in(folder)?.into_temp_path();
    fs::copy(product, &copy).map(|_| copy)
}
