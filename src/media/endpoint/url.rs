//! Telling URLs from file names, and keeping their secrets out of messages.

use std::path::Path;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::media::av::{Patience, redact};

/// For work on files alone, whose messages and records would show a URL whole.
pub fn refuse_url(path: &Path) -> Result<()> {
    let text = path.to_string_lossy();
    match scheme(&text).filter(|_| !path.exists()) {
        Some(_) => Err(Error::Usage(format!("this needs a file, and {} is a URL", redact(&text)))),
        None => Ok(()),
    }
}

/// The prefix stops a colon in the name from making it a URL.
pub fn file_url(path: &Path) -> Vec<u8> {
    [b"file:", path.as_os_str().as_encoded_bytes()].concat()
}

/// The part before `://`, if it could be a scheme. One letter is a Windows drive.
pub fn scheme(text: &str) -> Option<String> {
    let (scheme, _) = text.split_once("://")?;
    (scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric()))
        .then(|| scheme.to_lowercase())
}

/// Whether the other end sends at its own pace, whether or not it is read.
pub fn is_live(url: &str) -> bool {
    let scheme = scheme(url).unwrap_or_default();
    ["rtsp", "rtmp", "rtp", "srtp", "srt", "udp", "rist"]
        .iter()
        .any(|live| scheme.starts_with(live))
}

/// How `timeout` is counted for `url`.
pub fn patience(url: &str, timeout: Option<Duration>) -> Patience {
    let over_tcp = ["http", "https", "tcp", "tls", "ftp", "icecast", "rtmp", "rtmps"];
    match timeout {
        None => Patience::Endless,
        Some(limit) if over_tcp.contains(&&*scheme(url).unwrap_or_default()) => {
            Patience::Silence(limit)
        }
        Some(limit) => Patience::EachCall(limit),
    }
}
