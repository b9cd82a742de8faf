//! Between `file:` URIs and paths, and the repair of URIs that clients spell loosely.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use crate::lsp::Uri;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');

/// `None` for a URI that is no file's here, such as an untitled buffer's.
pub(crate) fn file_path(uri: &Uri) -> Option<PathBuf> {
    let bytes = path_bytes(uri, cfg!(windows))?;
    #[cfg(unix)]
    let path = PathBuf::from(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes));
    #[cfg(not(unix))]
    let path = PathBuf::from(String::from_utf8(bytes).ok()?);
    // Neovim gives an untitled buffer a URI with no file name, such as `file://`.
    path.file_name().is_some().then_some(path)
}

/// Only Windows has paths for the files of another host.
fn path_bytes(uri: &Uri, is_windows: bool) -> Option<Vec<u8>> {
    if !uri.scheme().as_str().eq_ignore_ascii_case("file") {
        return None;
    }
    let host = uri.authority().map(|authority| authority.host());
    let host = host.filter(|host| !host.is_empty() && !host.eq_ignore_ascii_case("localhost"));
    let path = match host {
        Some(host) => is_windows.then(|| format!("//{host}{}", uri.path()))?,
        None => uri.path().to_string(),
    };
    let mut bytes: Vec<u8> = percent_decode_str(&path).collect();
    if is_windows {
        if let [b'/', _, b':', ..] = bytes[..] {
            bytes.remove(0);
        }
        bytes.iter_mut().filter(|byte| **byte == b'/').for_each(|byte| *byte = b'\\');
    }
    Some(bytes)
}

pub(crate) fn file_uri(path: &Path) -> Option<Uri> {
    uri_of(std::path::absolute(path).ok()?.as_os_str().as_encoded_bytes(), cfg!(windows))
}

fn uri_of(path: &[u8], is_windows: bool) -> Option<Uri> {
    let slashed: Vec<_> =
        path.iter().map(|&byte| if is_windows && byte == b'\\' { b'/' } else { byte }).collect();
    let start = match slashed[..] {
        [b'/', b'/', ..] if is_windows => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    format!("{start}{}", percent_encode(&slashed, ESCAPED)).parse().ok()
}

/// The URI with the characters escaped that RFC 3986 does not allow; `None` if it is valid or beyond repair.
///
/// Clients that follow the WHATWG's URL standard, as Helix does, leave `[`, `]`, `|` and `^` as they are.
pub(crate) fn repaired(loose: &str) -> Option<String> {
    if loose.parse::<Uri>().is_ok() {
        return None;
    }
    let (scheme, rest) = loose.split_once(':')?;
    let strict =
        format!("{scheme}:{}", percent_encode(&percent_decode_str(rest).collect::<Vec<_>>(), ESCAPED));
    strict.parse::<Uri>().is_ok().then_some(strict)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(uri: &str, is_windows: bool) -> Option<String> {
        String::from_utf8(path_bytes(&uri.parse().unwrap(), is_windows)?).ok()
    }

    #[test]
    fn paths_and_uris_go_both_ways() {
        for (uri, file, is_windows) in [
            ("file:///a%20b/%5Bx%5D.SIF", "/a b/[x].SIF", false),
            ("file:///c%3A/a/X.SIF", r"c:\a\X.SIF", true),
            ("file://server/share/x", r"\\server\share\x", true),
        ] {
            assert_eq!(path(uri, is_windows).as_deref(), Some(file));
            assert_eq!(uri_of(file.as_bytes(), is_windows).unwrap().as_str(), uri);
        }
    }

    #[test]
    fn another_hosts_file_is_not_taken_for_a_local_one() {
        assert_eq!(path("file://server/share/x", false), None);
        assert_eq!(path("file://localhost/share/x", false).as_deref(), Some("/share/x"));
    }

    #[test]
    fn a_loose_uri_names_the_same_file_once_repaired() {
        let strict = repaired("file:///a%20b/[x]|^é 100%.SIF").unwrap();
        assert_eq!(path(&strict, false).as_deref(), Some("/a b/[x]|^é 100%.SIF"));
        assert_eq!(repaired("file:///a%20b/x+y.SIF"), None);
    }
}
