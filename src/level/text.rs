//! Text as editors and shells save it, turned into UTF-8 with `\n` line ends.
//!
//! `l1path` compiles this file too, for its input, so it imports nothing from the crate.

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

impl Encoding {
    /// The encoding and the length of its byte-order mark, unless it takes more bytes to tell.
    /// Without a mark UTF-16 shows by a zero byte, because the first character is ASCII.
    fn of(start: &[u8]) -> Option<(Self, usize)> {
        Some(match start {
            [] | [_] | [0xEF, 0xBB] => return None,
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            [0xFF, 0xFE, ..] => (Self::Utf16(u16::from_le_bytes), 2),
            [0xFE, 0xFF, ..] => (Self::Utf16(u16::from_be_bytes), 2),
            [1..=0x7F, 0, ..] => (Self::Utf16(u16::from_le_bytes), 0),
            [0, 1..=0x7F, ..] => (Self::Utf16(u16::from_be_bytes), 0),
            _ => (Self::Utf8, 0),
        })
    }
}

/// Decodes a stream that arrives in pieces of any size. Invalid UTF-8 passes through.
#[derive(Default)]
pub(crate) struct Decoder {
    encoding: Option<Encoding>,
    /// Bytes that mean nothing until more arrive.
    held: Vec<u8>,
    after_return: bool,
}

impl Decoder {
    /// Appends to `out` all that `bytes` complete.
    pub fn push(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        /// Keeps the held copy small when a whole file comes at once.
        const PIECE: usize = 1 << 16;
        for piece in bytes.chunks(PIECE) {
            self.held.extend_from_slice(piece);
            self.decode_held(out);
        }
    }

    /// Ends the stream. Half a UTF-16 character becomes U+FFFD.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        if self.encoding.is_none() {
            self.encoding = Some(Encoding::Utf8);
            self.decode_held(out);
        }
        if !self.held.is_empty() {
            out.extend_from_slice("\u{FFFD}".as_bytes());
        }
    }

    fn decode_held(&mut self, out: &mut Vec<u8>) {
        if self.encoding.is_none()
            && let Some((encoding, mark)) = Encoding::of(&self.held)
        {
            self.encoding = Some(encoding);
            self.held.drain(..mark);
        }
        let utf8 = match self.encoding {
            None => return,
            Some(Encoding::Utf8) => std::mem::take(&mut self.held),
            Some(Encoding::Utf16(unit)) => {
                let mut units: Vec<u16> =
                    self.held.as_chunks().0.iter().map(|&b| unit(b)).collect();
                units.pop_if(|last| (0xD800..0xDC00).contains(last));
                self.held.drain(..2 * units.len());
                String::from_utf16_lossy(&units).into_bytes()
            }
        };
        self.append_with_plain_line_ends(&utf8, out);
    }

    fn append_with_plain_line_ends(&mut self, utf8: &[u8], out: &mut Vec<u8>) {
        if !self.after_return && !utf8.contains(&b'\r') {
            return out.extend_from_slice(utf8);
        }
        for &byte in utf8 {
            match byte {
                b'\n' if self.after_return => {}
                b'\r' => out.push(b'\n'),
                _ => out.push(byte),
            }
            self.after_return = byte == b'\r';
        }
    }
}
