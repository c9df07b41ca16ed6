//! Limits on level files, so that a faulty or hostile file cannot exhaust the memory or the stack.

use super::error::Fault;

/// Bytes in one level file: room for about ten million vertices, or for the largest grid as UTF-16.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// Opening brackets in one `.nav.ron` file. Every point, list and record has one, so this bounds
/// the memory that a file can claim, while leaving room for eight million vertices in triangles.
pub const MAX_BRACKETS: usize = 16_000_000;

/// How deep the reader follows nested values in a `.nav.ron` file, so that none exhausts the
/// stack. No valid level is this deep.
pub const MAX_NESTING: usize = 32;

/// Refuses a file of more than [`MAX_FILE_BYTES`].
pub(super) fn check_file_size(bytes: u64) -> Result<(), Fault> {
    if bytes > MAX_FILE_BYTES as u64 {
        return Err(Fault::new(format!("larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(())
}
