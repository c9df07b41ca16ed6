//! File access for levels: reading with a size limit, and saving so that a crash never leaves half a file.

use std::{
    fs::{self, File},
    io::{self, ErrorKind, Read, Write},
    path::{Path, PathBuf},
};

use super::{
    error::Fault,
    limits::{MAX_FILE_BYTES, check_file_size},
};

/// Reads a whole file, or else one byte more than the limit, which the caller then refuses.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Fault> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    check_file_size(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    // A pipe reports no size, so the read itself must be limited too.
    file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Writes a temporary file, the draft, beside `path`, and then renames the draft over the old file.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // If the path is a symbolic link, replace the file that it points to and keep the link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    // A rename would also replace a read-only file or a device, so those are refused here.
    let permissions = match fs::metadata(&path) {
        Ok(old) if !old.is_file() => {
            return Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file"));
        }
        Ok(old) if old.permissions().readonly() => {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
        }
        old => old.ok().map(|old| old.permissions()),
    };
    let (draft_path, mut draft) = create_draft(&path)?;
    // The bytes must be on the disk before the rename, or a power cut could leave an empty level.
    let written = permissions
        .map_or(Ok(()), |permissions| draft.set_permissions(permissions))
        .and_then(|()| draft.write_all(bytes))
        .and_then(|()| draft.sync_all());
    drop(draft);
    written.and_then(|()| fs::rename(&draft_path, &path)).inspect_err(|_| {
        // If the draft cannot be removed either, the earlier error is still the more useful to report.
        let _ = fs::remove_file(&draft_path);
    })
}

/// Creates a draft under the first free name, so that two saves at the same moment never share one.
fn create_draft(beside: &Path) -> io::Result<(PathBuf, File)> {
    let mut number = 0_u64;
    loop {
        let path = beside.with_file_name(format!(".level-{number}.tmp"));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            created => return created.map(|file| (path, file)),
        }
    }
}
