//! Reading a file of bounded size, and replacing one atomically.

use std::{
    fs::{self, File},
    io::{self, ErrorKind, Read, Write},
    path::{Path, PathBuf},
};

use super::{MAX_FILE_BYTES, check_file_size, error::Fault};

/// Stops one byte past the limit, because a pipe does not tell its size.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Fault> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    check_file_size(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Writes a draft beside the file and renames it over the file.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Saving through a link changes what it points to, and keeps the link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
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
    let written = permissions
        .map_or(Ok(()), |permissions| draft.set_permissions(permissions))
        .and_then(|()| draft.write_all(bytes))
        .and_then(|()| draft.sync_all());
    drop(draft);
    written.and_then(|()| fs::rename(&draft_path, &path)).inspect_err(|_| {
        // The first error is the one to report.
        let _ = fs::remove_file(&draft_path);
    })
}

/// Takes the first free name, so that saves at the same moment never share a draft.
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
