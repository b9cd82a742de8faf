//! Names, stored inline because a large problem has millions of them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, PoisonError, RwLock};

use indexmap::IndexSet;

/// The texts of the names that do not fit inline. They are kept until the process ends, each once.
static LONG_NAMES: LazyLock<RwLock<IndexSet<&'static str, foldhash::fast::RandomState>>> =
    LazyLock::new(RwLock::default);
/// Stands for the length of such a name, whose other bytes hold its place in the table.
const LONG: usize = 255;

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
    /// The most bytes that [`Name::new`] takes. SIF itself allows ten characters.
    pub const CAPACITY: usize = 15;

    pub(crate) const COMMA: Self = Self::from_packed(b',' as u128, 1);

    /// The name, unless `text` is longer than [`Name::CAPACITY`].
    #[inline]
    pub fn new(text: &str) -> Option<Self> {
        let bytes = text.as_bytes();
        // Two reads that overlap cover a text of any length between their size and twice that.
        let packed = match (
            bytes.first_chunk().zip(bytes.last_chunk()),
            bytes.first_chunk().zip(bytes.last_chunk()),
        ) {
            _ if bytes.len() > Self::CAPACITY => return None,
            (Some((head, tail)), _) => {
                u128::from(u64::from_le_bytes(*head))
                    | u128::from(u64::from_le_bytes(*tail)) << (8 * (bytes.len() - 8))
            }
            (_, Some((head, tail))) => u128::from(
                u64::from(u32::from_le_bytes(*head))
                    | u64::from(u32::from_le_bytes(*tail)) << (8 * (bytes.len() - 4)),
            ),
            _ => bytes.iter().rfold(0, |packed, &byte| packed << 8 | u32::from(byte)).into(),
        };
        Some(Self::from_packed(packed, bytes.len()))
    }

    /// A name as MPS files have them. One longer than [`Name::CAPACITY`] is interned, and never freed.
    #[inline]
    pub fn of_any_length(text: &str) -> Self {
        Self::new(text).unwrap_or_else(|| {
            let mut names = LONG_NAMES.write().unwrap_or_else(PoisonError::into_inner);
            let place =
                names.get_index_of(text).unwrap_or_else(|| names.insert_full(Box::leak(text.into())).0);
            Self::from_packed(place as u128, LONG)
        })
    }

    #[cold]
    fn long_text(self) -> &'static str {
        LONG_NAMES.read().unwrap_or_else(PoisonError::into_inner)[self.packed() as usize]
    }

    /// As much of `text` as fits.
    #[inline]
    pub(crate) fn truncated(text: &str) -> Self {
        Self::new(&text[..text.floor_char_boundary(Self::CAPACITY)]).unwrap_or_default()
    }

    /// The name as text.
    #[inline]
    pub fn as_str(&self) -> &str {
        match self.bytes.get(..self.len()) {
            Some(bytes) => std::str::from_utf8(bytes).unwrap_or_default(),
            None => self.long_text(),
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        usize::from(self.bytes[Self::CAPACITY])
    }

    /// An integer in decimal.
    #[inline]
    pub(crate) fn of_integer(value: i32) -> Self {
        let (mut packed, mut length, mut rest) = (0, 0, value.unsigned_abs());
        while length == 0 || rest > 0 {
            (packed, length, rest) =
                (packed << 8 | u128::from(b'0' + (rest % 10) as u8), length + 1, rest / 10);
        }
        if value < 0 {
            Self::from_packed(packed << 8 | u128::from(b'-'), length + 1)
        } else {
            Self::from_packed(packed, length)
        }
    }

    /// This name and then another, if they fit.
    #[inline]
    pub(crate) fn joined(self, other: Self) -> Option<Self> {
        let length = self.len() + other.len();
        (length <= Self::CAPACITY)
            .then(|| Self::from_packed(self.packed() | other.packed() << (8 * self.len()), length))
    }

    /// The text's bytes as an integer, the first lowest.
    #[inline]
    fn packed(self) -> u128 {
        u128::from_le_bytes(self.bytes) << 8 >> 8
    }

    #[inline]
    const fn from_packed(packed: u128, length: usize) -> Self {
        Self { bytes: (packed | (length as u128) << (8 * Self::CAPACITY)).to_le_bytes() }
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
        if self.len() == LONG {
            return self.long_text() == *other;
        }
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
    fn texts_of_every_length_are_kept() {
        let text = "ABCDEFGHIJKLMNOP";
        (0..=Name::CAPACITY)
            .for_each(|length| assert_eq!(Name::new(&text[..length]).unwrap().as_str(), &text[..length]));
        assert_eq!(Name::new(text), None);
        assert_eq!(Name::truncated("ääääääääää"), "äääääää");
    }

    #[test]
    fn long_names_are_whole_and_distinct() {
        let texts = ["flow_from_depot_to_market_1", "flow_from_depot_to_market_2", "flow"];
        let names = texts.map(Name::of_any_length);
        assert_eq!(names, texts);
        assert_ne!(names[0], names[1]);
        assert_eq!(names[1], Name::of_any_length(texts[1]));
        assert_eq!(names[0].to_string(), texts[0]);
    }

    #[test]
    fn indices_are_appended_while_they_fit() {
        let parts = [Name::of_integer(-12), Name::COMMA, Name::of_integer(0)];
        assert_eq!(parts.into_iter().try_fold(Name::truncated("X"), Name::joined).unwrap(), "X-12,0");
        assert_eq!(Name::truncated("LONGNAME").joined(Name::of_integer(i32::MIN)), None);
    }
}
