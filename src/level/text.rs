//! Turns text as editors and shells save it, in UTF-8 or UTF-16 with any line ends, into UTF-8 with `\n` line
//! ends.
//!
//! The `l1path` program compiles this file too, to read its input, so the file imports nothing from the
//! crate.

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    /// Holds the function that joins two bytes in the text's byte order.
    Utf16(fn([u8; 2]) -> u16),
}

impl Encoding {
    /// The encoding of a text that starts with these bytes, and the length of its byte-order mark. `None` if
    /// more bytes are needed to tell.
    fn of(start: &[u8]) -> Option<(Self, usize)> {
        Some(match start {
            [] | [_] | [0xEF, 0xBB] => return None,
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            [0xFF, 0xFE, ..] => (Self::Utf16(u16::from_le_bytes), 2),
            [0xFE, 0xFF, ..] => (Self::Utf16(u16::from_be_bytes), 2),
            // Without a mark, UTF-16 is recognised by the zero byte of its first character, which is ASCII.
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
    /// Bytes that cannot be decoded until more arrive, such as half of a UTF-16 character.
    held: Vec<u8>,
    /// Whether the last byte was `\r`. A `\n` that follows is part of the same line end, even in the next
    /// piece.
    after_return: bool,
}

impl Decoder {
    /// Takes the next piece of the stream, and appends to `out` all the text that is now complete.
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
            // The stream was too short to show its encoding.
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
                // A unit in this range is the first half of a surrogate pair, so it waits for the second
                // half.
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

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8], piece: usize) -> String {
        let mut decoder = Decoder::default();
        let mut out = Vec::new();
        bytes.chunks(piece).for_each(|piece| decoder.push(piece, &mut out));
        decoder.finish(&mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn every_encoding_gives_the_same_text_in_pieces_of_any_size() {
        for mark in ["", "\u{FEFF}"] {
            let text = format!("{mark}a\r\n\u{1F600}\r\r\nb\n");
            let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
            for bytes in
                [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
            {
                for piece in 1..=bytes.len() {
                    assert_eq!(
                        decoded(&bytes, piece),
                        "a\n\u{1F600}\n\nb\n",
                        "{bytes:?} by {piece}"
                    );
                }
            }
        }
    }

    #[test]
    fn half_a_character_at_the_end_is_replaced() {
        assert_eq!(decoded(&[b'a', 0, b'b'], 1), "a\u{FFFD}");
        assert_eq!(decoded(&[b'a', 0, 0x3D, 0xD8], 1), "a\u{FFFD}");
    }
}
