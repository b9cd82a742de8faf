//! From the bytes of a file to text, and back to the same bytes.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;

use crate::tree::ColumnUnit;
use crate::{Dialect, Finding, Span, Tree, foreign_format, rules};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
const BYTE_ORDER_MARK: char = '\u{feff}';
/// How much of a file tells its format and encoding.
const HEAD: usize = 16 * 1024;

/// Why bytes could not be taken as the text of a SIF file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SourceError {
    /// Another format that also uses the ending `.sif`.
    #[error("this is {0}, not the SIF of the CUTEst collection")]
    Foreign(&'static str),
    /// More bytes than the limit, which is given.
    #[error("the file is larger than the limit of {0} bytes")]
    TooLarge(usize),
    /// Bytes that are no text in any encoding that we read.
    #[error("{0}")]
    Malformed(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Charset {
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    /// Which includes Latin-1, and gives a character for every byte.
    Windows1252,
}

/// How a file is saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    charset: Charset,
    has_mark: bool,
    is_compressed: bool,
}

/// The text of a file, and how it was saved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Source {
    /// The text, without a byte-order mark.
    pub text: String,
    /// How to save it again.
    pub encoding: Encoding,
}

impl Source {
    /// The default for the largest file, in bytes, after any decompression.
    pub const DEFAULT_LIMIT: usize = 256 << 20;
    /// The most that a limit can be, since spans have 32 bits and decoding can treble a text.
    const HIGHEST_LIMIT: usize = 1 << 30;

    /// Text that an editor holds, and that will be saved in `encoding`.
    pub fn new(text: String, encoding: Encoding) -> Self {
        Self { text, encoding }
    }

    /// Decodes UTF-8, UTF-16, Latin-1 or Windows-1252, compressed with gzip or not.
    pub fn from_bytes(mut bytes: Vec<u8>, limit: usize) -> Result<Self, SourceError> {
        let limit = limit.min(Self::HIGHEST_LIMIT);
        let is_compressed = bytes.starts_with(&GZIP_MAGIC);
        if is_compressed && bytes.len() <= limit {
            let mut plain = Vec::new();
            MultiGzDecoder::new(bytes.as_slice())
                .take(limit as u64 + 1)
                .read_to_end(&mut plain)
                .map_err(|error| SourceError::Malformed(format!("the gzip data is damaged: {error}")))?;
            bytes = plain;
        }
        if let Some(format) = foreign_format(&String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD)])) {
            return Err(SourceError::Foreign(format));
        }
        if bytes.len() > limit {
            return Err(SourceError::TooLarge(limit));
        }
        let (mut text, charset) = decode(bytes)?;
        let head = &text[..text.floor_char_boundary(HEAD)];
        if head.contains('\0') && !head.lines().any(|line| line.starts_with("NAME  ")) {
            return Err(SourceError::Foreign("a binary file"));
        }
        let has_mark = text.starts_with(BYTE_ORDER_MARK);
        if has_mark {
            text.remove(0);
        }
        Ok(Self { text, encoding: Encoding { charset, has_mark, is_compressed } })
    }

    /// Parses the text. The tree's findings include a way of saving that SIFDecode cannot read.
    pub fn parse(self) -> Tree {
        self.parse_as(Dialect::Sif)
    }

    /// Like [`Source::parse`], in a dialect.
    pub fn parse_as(self, dialect: Dialect) -> Tree {
        let unit =
            if self.encoding.charset == Charset::Utf8 { ColumnUnit::Byte } else { ColumnUnit::Character };
        let mut tree = crate::parse::parse(self.text, unit, dialect);
        let obstacle = match self.encoding {
            Encoding { charset: Charset::Utf16 { .. }, .. } => Some("is saved as UTF-16"),
            Encoding { has_mark: true, .. } => Some("starts with a byte-order mark"),
            _ => (tree.newline() == "\r").then_some("ends its lines with a lone carriage return"),
        };
        if let Some(obstacle) = obstacle.filter(|_| dialect == Dialect::Sif) {
            let message = format!("the file {obstacle}, which SIFDecode cannot read");
            tree.structure.findings.push(Finding::new(&rules::ENCODING, Span::default(), message));
        }
        tree
    }
}

fn decode(bytes: Vec<u8>) -> Result<(String, Charset), SourceError> {
    let big_endian = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(SourceError::Malformed("the file is saved as UTF-32; save it as UTF-8".to_owned()));
        }
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0xff, 0, ..] => false,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0xff, ..] => true,
        _ => return Ok(decode_bytewise(bytes)),
    };
    let encoding = if big_endian { encoding_rs::UTF_16BE } else { encoding_rs::UTF_16LE };
    match encoding.decode_without_bom_handling_and_without_replacement(&bytes) {
        Some(text) => Ok((text.into_owned(), Charset::Utf16 { big_endian })),
        None => {
            Err(SourceError::Malformed("the file starts as UTF-16, but is damaged or cut short".to_owned()))
        }
    }
}

fn decode_bytewise(bytes: Vec<u8>) -> (String, Charset) {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return (text, Charset::Utf8),
        Err(error) => error.into_bytes(),
    };
    // A UTF-8 mark can outlive the encoding that it announced.
    let unmarked = bytes.strip_prefix(b"\xef\xbb\xbf");
    let (text, _) = encoding_rs::WINDOWS_1252.decode_without_bom_handling(unmarked.unwrap_or(&bytes));
    (unmarked.map(|_| BYTE_ORDER_MARK).into_iter().chain(text.chars()).collect(), Charset::Windows1252)
}

/// Plain UTF-8.
impl Default for Encoding {
    fn default() -> Self {
        Self { charset: Charset::Utf8, has_mark: false, is_compressed: false }
    }
}

impl Encoding {
    /// The nearest encoding that SIFDecode reads, and that keeps the columns of this one.
    pub fn plain(self) -> Self {
        let charset = if self.charset == Charset::Utf8 { Charset::Utf8 } else { Charset::Windows1252 };
        Self { charset, has_mark: false, is_compressed: false }
    }

    /// The bytes of `text`, saved in this way.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mark = if self.has_mark { "\u{feff}" } else { "" };
        let bytes = match self.charset {
            Charset::Utf8 => [mark, text].concat().into_bytes(),
            Charset::Windows1252 => [mark.as_bytes(), &encoding_rs::WINDOWS_1252.encode(text).0].concat(),
            Charset::Utf16 { big_endian } => {
                let units = mark.encode_utf16().chain(text.encode_utf16());
                units.flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect()
            }
        };
        if !self.is_compressed {
            return bytes;
        }
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(&bytes).and_then(|()| encoder.finish()).expect("writing to memory cannot fail")
    }
}
