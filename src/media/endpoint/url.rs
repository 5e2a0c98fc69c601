//! Telling URLs from file names. A file is reached only as a path, which has guards that a URL lacks.

use std::path::{Path, PathBuf};
use std::time::Duration;

use percent_encoding::percent_decode_str;

use crate::error::{Error, Result};
use crate::media::av::{Patience, redact};

/// The protocols that lead only to other programs. The rest, such as `cache`, `concat`, `md5` and
/// `tee`, can read or write a file.
const NETWORK: &str = "http,https,httpproxy,tcp,tls,dtls,udp,udplite,sctp,unix,rtp,srtp,rtsp,rtsps,\
    sap,satip,prompeg,srt,rist,rtmp,rtmpe,rtmps,rtmpt,rtmpte,rtmpts,ffrtmphttp,ffrtmpcrypt,mmsh,mmst,\
    icecast,ftp,sftp,smb,gopher,gophers,ipfs,ipns,amqp,zmq";

/// What a remote playlist may name: more of the network, and its keys.
pub fn remote_protocols() -> String {
    format!("{NETWORK},crypto,data")
}

/// The prefix stops a colon in the name from making it a URL.
pub fn file_url(path: &Path) -> Vec<u8> {
    [b"file:", path.as_os_str().as_encoded_bytes()].concat()
}

/// The path that a `file:` URL names, or `name` itself. A file that has the very name comes first.
pub fn without_file_scheme(name: &Path) -> PathBuf {
    let url = name.to_str().and_then(|text| text.split_at_checked("file:".len()));
    let Some((_, rest)) =
        url.filter(|(start, _)| start.eq_ignore_ascii_case("file:") && !name.exists())
    else {
        return name.into();
    };
    let hosts = ["//localhost", "//"].iter().filter_map(|host| rest.strip_prefix(host));
    let path = hosts.into_iter().find(|path| path.starts_with('/')).unwrap_or(rest);
    // Desktops escape a URL and FFmpeg does not. In `%04d`, the percent sign is itself.
    let decoded = percent_decode_str(path).decode_utf8().ok();
    let decoded =
        decoded.filter(|text| !text.contains(char::is_control)).map(|text| PathBuf::from(&*text));
    let is_real = |path: &Path| (path.exists(), path.with_file_name(".").exists());
    decoded
        .filter(|decoded| is_real(decoded) >= is_real(path.as_ref()))
        .unwrap_or_else(|| path.into())
}

/// For work on files alone, whose messages and records would show a URL whole.
pub fn local_path(name: &Path) -> Result<PathBuf> {
    let path = without_file_scheme(name);
    let text = path.to_string_lossy();
    match scheme(&text).filter(|_| !path.exists()) {
        Some(_) => Err(Error::Usage(format!("this needs a file, and {} is a URL", redact(&text)))),
        None => Ok(path),
    }
}

/// Refuses a protocol that may reach a file. FFmpeg knows its protocols only in lower case.
pub fn checked(url: &str) -> Result<String> {
    let scheme = scheme(url).unwrap_or_default();
    if NETWORK.split(',').any(|known| known == scheme) {
        return Ok(format!("{scheme}{}", &url[scheme.len()..]));
    }
    Err(Error::Usage(format!("{} is not a network URL; name a file by its path", redact(url))))
}

/// The part before `://`, if it could be a scheme. One letter is a Windows drive.
pub fn scheme(text: &str) -> Option<String> {
    let (scheme, _) = text.split_once("://")?;
    (scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric()))
        .then(|| scheme.to_lowercase())
}

pub fn is_http(url: &str) -> bool {
    scheme(url).is_some_and(|scheme| scheme == "http" || scheme == "https")
}

/// Whether it leads to an HLS playlist on a web server.
pub fn names_playlist(url: &str) -> bool {
    let path = url.split(['?', '#']).next().unwrap_or_default();
    is_http(url) && path.to_lowercase().ends_with(".m3u8")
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
    let over_tcp = ["http", "https", "tcp", "tls", "unix", "ftp", "icecast", "rtmp", "rtmps"];
    let is_over_tcp = over_tcp.contains(&&*scheme(url).unwrap_or_default());
    match timeout {
        None => Patience::Endless,
        Some(limit) if is_over_tcp => Patience::Silence(limit),
        Some(limit) => Patience::EachCall(limit),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_of_a_file_url_is_its_path() {
        for (url, path) in [
            ("file:///no/a.mp4", "/no/a.mp4"),
            ("FILE://localhost/no/a.mp4", "/no/a.mp4"),
            ("file:/no/a%20b%C3%A9.mp4", "/no/a bé.mp4"),
            ("file:a.mp4", "a.mp4"),
            ("file:///no/%04d.png", "/no/%04d.png"),
            ("filed:a.mp4", "filed:a.mp4"),
            ("fileé.mp4", "fileé.mp4"),
        ] {
            assert_eq!(without_file_scheme(url.as_ref()), Path::new(path));
        }
    }
}
