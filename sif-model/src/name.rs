//! Names, stored inline because a large problem has millions of them.

use std::fmt;
use std::hash::{Hash, Hasher};

/// The name of a variable, group, element, type or parameter.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name {
    /// UTF-8, padded with zeros; the last byte is the length.
    bytes: [u8; 16],
}

impl Name {
    /// The most bytes that a name can have. SIF itself allows ten characters.
    pub const CAPACITY: usize = 15;

    /// The name, unless `text` is longer than [`Name::CAPACITY`].
    pub fn new(text: &str) -> Option<Self> {
        let mut name = Self::default();
        name.push(text.as_bytes()).then_some(name)
    }

    /// As much of `text` as fits.
    pub(crate) fn truncated(text: &str) -> Self {
        Self::new(&text[..text.floor_char_boundary(Self::CAPACITY)]).unwrap_or_default()
    }

    /// The name as text.
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.bytes[..self.len()]).unwrap_or_default()
    }

    pub(crate) fn len(&self) -> usize {
        usize::from(self.bytes[Self::CAPACITY])
    }

    /// Appends whole characters, and says whether they fit.
    pub(crate) fn push(&mut self, text: &[u8]) -> bool {
        let (start, end) = (self.len(), self.len() + text.len());
        let fits = end <= Self::CAPACITY;
        if fits {
            self.bytes[start..end].copy_from_slice(text);
            self.bytes[Self::CAPACITY] = end as u8;
        }
        fits
    }

    /// Appends an integer in decimal, and says whether it fits.
    #[inline]
    pub(crate) fn push_integer(&mut self, value: i32) -> bool {
        let mut rest = value.unsigned_abs();
        let start = self.len() + usize::from(value < 0);
        let end = start + rest.checked_ilog10().unwrap_or(0) as usize + 1;
        if end > Self::CAPACITY {
            return false;
        }
        self.bytes[self.len()] = b'-';
        for digit in self.bytes[start..end].iter_mut().rev() {
            *digit = b'0' + (rest % 10) as u8;
            rest /= 10;
        }
        self.bytes[Self::CAPACITY] = end as u8;
        true
    }

    /// Whether the name is this text. Quicker than a comparison through [`Name::as_str`].
    #[inline]
    pub(crate) fn is(&self, text: &str) -> bool {
        self.len() == text.len() && self.bytes.starts_with(text.as_bytes())
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u128(u128::from_le_bytes(self.bytes));
    }
}

impl PartialEq<&str> for Name {
    fn eq(&self, other: &&str) -> bool {
        self.is(other)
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
