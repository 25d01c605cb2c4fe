//! A terminal's output without its escape sequences, which may be cut between two reads.

#[derive(Default, Clone, Copy)]
pub enum Plain {
    #[default]
    Text,
    Escape,
    /// After `ESC [`, up to a letter.
    Control,
    /// After `ESC ]` and the like, up to a bell or another escape.
    Message,
}

impl Plain {
    pub fn strip(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut text = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            *self = match (*self, byte) {
                (_, 0x1b) => Self::Escape,
                // A line's end also ends a sequence that was left open, so that it cannot swallow what follows.
                (_, b'\n') | (Self::Text, b'\t' | 0x20..=0x7e | 0x80..) => {
                    text.push(byte);
                    Self::Text
                }
                (Self::Escape, b'[') => Self::Control,
                (Self::Escape, b']' | b'P' | b'X' | b'^' | b'_') => Self::Message,
                (Self::Message, 0x07) => Self::Text,
                (Self::Escape, 0x20..0x30) | (Self::Control, ..0x40) | (Self::Message, _) => *self,
                _ => Self::Text,
            };
        }
        text
    }
}
