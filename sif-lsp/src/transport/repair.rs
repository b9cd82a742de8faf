//! Repairs a client's malformed messages, since the protocol library stops reading at the first one.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};

use crate::document::BAD_BYTE;
use crate::uri;

/// Mends messages, and remembers how the client spells the URIs that had to be mended.
#[derive(Default)]
pub(super) struct Repairs {
    /// From our spelling to the client's, both as JSON strings.
    spellings: HashMap<String, String>,
}

impl Repairs {
    /// The message to pass on, or else the error to answer with.
    pub(super) fn incoming(&mut self, body: &[u8]) -> Result<Value, Box<Response>> {
        let refuse = |id, error| Box::new(Response::from_error(id, error));
        let text = valid_utf8(body);
        let parsed =
            serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)));
        let mut message: Value = parsed.map_err(|_| refuse(Id::Null, Error::parse_error()))?;
        let takes_nothing = message["method"] == "shutdown" || message["method"] == "exit";
        if let Some(members) = message.as_object_mut().filter(|_| takes_nothing) {
            // Clients send `null` or `{}` for no parameters.
            members.remove("params");
        }
        self.mend_uris(&mut message);
        if Request::deserialize(&message).is_ok()
            || message["method"].is_null() && Response::deserialize(&message).is_ok()
        {
            return Ok(message);
        }
        let id = Id::deserialize(&message["id"]).ok().filter(|_| !message["method"].is_null());
        Err(refuse(id.unwrap_or(Id::Null), Error::invalid_request()))
    }

    /// A message of ours with the client's own spellings, by which it knows its documents.
    pub(super) fn outgoing(&self, body: Vec<u8>) -> Vec<u8> {
        if self.spellings.is_empty() {
            return body;
        }
        let text = String::from_utf8_lossy(&body).into_owned();
        self.spellings.iter().fold(text, |text, (ours, theirs)| text.replace(ours, theirs)).into_bytes()
    }

    fn mend_uris(&mut self, value: &mut Value) {
        if let Some(items) = value.as_array_mut() {
            items.iter_mut().for_each(|item| self.mend_uris(item));
        }
        for (key, member) in value.as_object_mut().into_iter().flatten() {
            match (key.as_str(), &mut *member) {
                ("uri" | "rootUri", Value::String(text)) => self.mend_uri(text),
                ("arguments", Value::Array(arguments)) => {
                    if let Some(Value::String(document)) = arguments.first_mut() {
                        self.mend_uri(document);
                    }
                }
                ("changes", Value::Object(by_uri)) => {
                    for (mut document, edits) in std::mem::take(by_uri) {
                        self.mend_uri(&mut document);
                        by_uri.insert(document, edits);
                    }
                }
                _ => {}
            }
            self.mend_uris(member);
        }
    }

    fn mend_uri(&mut self, text: &mut String) {
        if let Some(strict) = uri::repaired(text) {
            let [ours, theirs] = [&strict, &*text].map(|spelling| Value::from(spelling.as_str()).to_string());
            self.spellings.insert(ours, theirs);
            *text = strict;
        }
    }
}

/// Each stray byte becomes one character of one byte, so that positions stay right in either encoding.
fn valid_utf8(body: &[u8]) -> String {
    let stand_in = format!("\\u{:04x}", u32::from(BAD_BYTE));
    let mut text = String::with_capacity(body.len());
    for chunk in body.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| stand_in.as_str()));
    }
    text
}

/// JSON in which an escaped half of a surrogate pair has become U+FFFD, which is as long.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let (length, replacement) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, None),
            (Some(0xD800..=0xDFFF), _) => (6, Some("\\ufffd")),
            _ => (rest.ceil_char_boundary(2), None),
        };
        mended.push_str(replacement.unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let json = without_lone_surrogates(r#""\ud83d\ude00 \ud83d \\ud83d \ude00\ud83d\ud83d\ude00\n""#);
        let text: String = serde_json::from_str(&json).unwrap();
        assert_eq!(text, "😀 \u{fffd} \\ud83d \u{fffd}\u{fffd}😀\n");
        assert_eq!(without_lone_surrogates("\\é\\"), "\\é\\");
    }
}
