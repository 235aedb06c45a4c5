//! Between paths and `file:` URIs.

use std::path::{Path, PathBuf};

use fluent_uri::Uri;
use percent_encoding::{
    AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, percent_encode, utf8_percent_encode,
};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// No URI may hold these or anything beyond ASCII, but some editors leave them as they are.
const FORBIDDEN: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// The file that `uri` names, if it names one.
pub fn uri_to_path(uri: &str) -> Option<PathBuf> {
    let escaped = utf8_percent_encode(uri, FORBIDDEN).to_string();
    let uri = Uri::parse(escaped.as_str()).ok()?;
    if !uri.scheme().as_str().eq_ignore_ascii_case("file") {
        return None;
    }
    let path = match uri.authority().map_or("", |authority| authority.host()) {
        "" | "localhost" => uri.path().as_str().to_owned(),
        // Only Windows has paths for another machine's files.
        host if cfg!(windows) => format!("//{host}{}", uri.path().as_str()),
        _ => return None,
    };
    from_bytes(percent_decode_str(&path).collect())
}

#[cfg(unix)]
fn from_bytes(bytes: Vec<u8>) -> Option<PathBuf> {
    Some(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into())
}

#[cfg(not(unix))]
fn from_bytes(bytes: Vec<u8>) -> Option<PathBuf> {
    let has_drive = matches!(bytes[..], [b'/', b'A'..=b'Z' | b'a'..=b'z', b':', ..]);
    Some(String::from_utf8(bytes).ok()?[usize::from(has_drive)..].into())
}

/// The URI of the absolute `path`.
pub fn path_to_uri(path: &Path) -> String {
    if cfg!(windows) {
        let text = path.to_string_lossy().trim_start_matches(r"\\?\").replace('\\', "/");
        let start = if text.starts_with("//") { "file:" } else { "file:///" };
        return format!("{start}{}", percent_encode(text.as_bytes(), ESCAPED));
    }
    format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED))
}
