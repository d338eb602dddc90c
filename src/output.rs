//! Puts what a build made where the user asked for it.

use std::path::Path;
use std::{fs, io};

use crate::Error;

/// Replaces `output` in one step, so that a failure leaves it as it was.
pub fn install(product: &Path, output: &Path) -> Result<(), Error> {
    replace(product, output)
        .map_err(|cause| Error::environment(format!("cannot write {}: {cause}", output.display())))
}

fn replace(product: &Path, output: &Path) -> io::Result<()> {
    // A rename would replace a device such as /dev/null, or a link to one, instead of writing to it.
    if output.starts_with("/dev") && output.is_symlink() || output.exists() && !output.is_file() {
        return fs::write(output, fs::read(product)?);
    }
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::metadata(folder)?;
    let copy = tempfile::Builder::new().prefix(".vec3-").tempfile_in(folder)?.into_temp_path();
    fs::copy(product, &copy)?;
    copy.persist(output).map_err(|failure| failure.error)
}
