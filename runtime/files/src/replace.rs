//! Writes a file so that it is never seen, or left, half written.

use std::fs::{self, OpenOptions, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// An existing file keeps its permissions, and a symbolic link its target.
pub fn replace(path: &Path, content: &[u8]) -> Result<(), String> {
    write_and_rename(path, content).map_err(|cause| format!("cannot write {}: {cause}", path.display()))
}

/// Saves what could not be written in its place, under a new name in the temporary folder.
pub fn put_aside(extension: &str, content: &[u8]) -> Option<PathBuf> {
    let mut file =
        tempfile::Builder::new().prefix("vec3-").suffix(&format!(".{extension}")).tempfile().ok()?;
    file.write_all(content).ok()?;
    file.into_temp_path().keep().ok()
}

fn write_and_rename(path: &Path, content: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if let Some(existing) = &existing {
        // A rename would not ask whether the file may be written, and would replace a device.
        let mut file = OpenOptions::new().append(true).open(path)?;
        if !existing.is_file() || path.starts_with("/dev/fd") || path.parent() == Some(Path::new("/dev")) {
            return file.write_all(content);
        }
    }
    let mut target = path.to_owned();
    for _ in 0..40 {
        let Ok(next) = fs::read_link(&target) else { break };
        target.set_file_name("");
        target.push(next);
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    builder.prefix(".vec3-").permissions(Permissions::from_mode(0o666));
    // The cause alone is kept, since the temporary name would mean nothing to the reader.
    let mut copy = builder.tempfile_in(folder).map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => {
            io::Error::other(format!("cannot make a file in {}: no such folder", folder.display()))
        }
        kind => kind.into(),
    })?;
    if let Some(existing) = existing {
        copy.as_file().set_permissions(existing.permissions())?;
    }
    copy.as_file_mut().write_all(content)?;
    copy.as_file().sync_data()?;
    copy.persist(target).map(drop).map_err(|failure| failure.error)
}
