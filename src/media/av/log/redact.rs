//! Keeping the secrets in URLs out of messages.

/// `text` with the passwords, tokens and stream keys in its URLs masked.
pub fn redact(mut text: &str) -> String {
    let mut redacted = String::new();
    while let Some((before, rest)) = text.split_once("://") {
        let (url, after) = redact_first(before, rest);
        redacted += &url;
        text = after;
    }
    redacted + text
}

/// The text up to the end of its first URL, masked, and what follows.
fn redact_first<'a>(before: &str, rest: &'a str) -> (String, &'a str) {
    // A password may hold any character, even a slash or a space, so all up to the last @ goes.
    let (user, rest) = match rest.rsplit_once('@') {
        Some((login, host)) if login.contains(':') => {
            (format!("{}:***@", login.split(':').next().unwrap_or("")), host)
        }
        // A name with no password is usually a token.
        Some((login, host)) if !login.contains(['/', ' ']) => ("***@".into(), host),
        _ => (String::new(), rest),
    };
    let (url, after) = rest.split_at(rest.find(['\'', '"', '\n']).unwrap_or(rest.len()));
    let (path, query) = url.split_at(url.find('?').unwrap_or(url.len()));
    let is_rtmp =
        before.rsplit(|c: char| !c.is_alphanumeric()).next().is_some_and(|s| s.starts_with("rtmp"));
    let path = match path.rsplit_once('/') {
        Some((application, _)) if is_rtmp && application.contains('/') => {
            format!("{application}/***")
        }
        _ => path.into(),
    };
    let mask = |pair: &str| {
        let secrets = ["pass", "pwd", "key", "token", "secret", "sig", "auth", "streamid"];
        let is_secret = |key: &str| secrets.iter().any(|word| key.to_lowercase().contains(word));
        let key = pair.match_indices('=').map(|(at, _)| &pair[..at]).find(|key| is_secret(key));
        key.map_or(pair.into(), |key| format!("{key}=***"))
    };
    // Many cameras take their password in the path.
    let [path, query] =
        [&path, query].map(|part| part.split('&').map(mask).collect::<Vec<String>>().join("&"));
    (format!("{before}://{user}{path}{query}"), after)
}

#[cfg(test)]
mod tests {
    use super::redact;

    #[test]
    fn secrets_are_masked_and_the_rest_is_kept() {
        for (text, masked) in [
            ("rtsp://me:hunter2@cam/1", "rtsp://me:***@cam/1"),
            ("rtsp://me:a/b@c d@cam:554/1", "rtsp://me:***@cam:554/1"),
            ("srt://host:9?mode=caller&passphrase=abc", "srt://host:9?mode=caller&passphrase=***"),
            ("rtmp://host/live/abc-123", "rtmp://host/live/***"),
            (
                "Opening 'http://host/a.ts?token=x' for reading",
                "Opening 'http://host/a.ts?token=***' for reading",
            ),
            ("rtsp://cam/user=a&password=b&channel=1", "rtsp://cam/user=a&password=***&channel=1"),
            ("rtsp://cam/user=a_password=b_channel=1", "rtsp://cam/user=a_password=***"),
            ("https://abc123@host/a.mp4", "https://***@host/a.mp4"),
            ("https://host/a@2x.mp4", "https://host/a@2x.mp4"),
            ("udp://127.0.0.1:5000", "udp://127.0.0.1:5000"),
            ("no URL: here@all", "no URL: here@all"),
        ] {
            assert_eq!(redact(text), masked);
        }
    }
}
