//! Names, stored inline because a large problem has millions of them.

use std::fmt;
use std::hash::{Hash, Hasher};

/// The name of a variable, group, element, type or parameter.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(align(8))]
pub struct Name {
    /// UTF-8, padded with zeros; the last byte is the length.
    ///
    /// Names are built and compared as one wide integer: bytes written one by one are slow to read whole.
    bytes: [u8; 16],
}

impl Name {
    /// The most bytes that a name can have. SIF itself allows ten characters.
    pub const CAPACITY: usize = 15;

    /// The name, unless `text` is longer than [`Name::CAPACITY`].
    #[inline]
    pub fn new(text: &str) -> Option<Self> {
        (text.len() <= Self::CAPACITY).then_some(())?;
        Self::default()
            .joined(text.bytes().rfold(0, |packed, byte| packed << 8 | u128::from(byte)), text.len())
    }

    /// As much of `text` as fits.
    #[inline]
    pub(crate) fn truncated(text: &str) -> Self {
        Self::new(&text[..text.floor_char_boundary(Self::CAPACITY)]).unwrap_or_default()
    }

    /// The name as text.
    #[inline]
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.bytes[..self.len()]).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        usize::from(self.bytes[Self::CAPACITY])
    }

    /// The name with an integer after it, in decimal and perhaps after a comma, if that fits.
    #[inline]
    pub(crate) fn with_index(self, index: i32, after_comma: bool) -> Option<Self> {
        let (mut packed, mut length, mut rest) = (0, 0, index.unsigned_abs());
        let mut prepend = |byte: u8| (packed, length) = (packed << 8 | u128::from(byte), length + 1);
        loop {
            prepend(b'0' + (rest % 10) as u8);
            rest /= 10;
            if rest == 0 {
                break;
            }
        }
        if index < 0 {
            prepend(b'-');
        }
        if after_comma {
            prepend(b',');
        }
        self.joined(packed, length)
    }

    /// The name followed by `length` bytes, the first of which is the lowest of `packed`.
    #[inline]
    fn joined(self, packed: u128, length: usize) -> Option<Self> {
        let grown = || {
            u128::from_le_bytes(self.bytes)
                + (packed << (8 * self.len()))
                + ((length as u128) << (8 * Self::CAPACITY))
        };
        (self.len() + length <= Self::CAPACITY).then(|| Self { bytes: grown().to_le_bytes() })
    }
}

impl Hash for Name {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u128(u128::from_le_bytes(self.bytes));
    }
}

impl PartialEq<&str> for Name {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        self.bytes.first() == Some(other.as_bytes().first().unwrap_or(&0)) && Self::new(other) == Some(*self)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::Name;

    #[test]
    fn indices_are_appended_while_they_fit() {
        let name = Name::truncated("X").with_index(-12, false).and_then(|name| name.with_index(0, true));
        assert_eq!(name.unwrap(), "X-12,0");
        assert_eq!(Name::truncated("LONGNAME").with_index(i32::MIN, false), None);
        assert_eq!(Name::truncated("ääääääääää"), "äääääää");
    }
}
