//! An upload over HTTP whose answer is read.
//!
//! FFmpeg ends a chunked body only as it closes the connection, and never looks at the status. So
//! the chunks are framed here. FFmpeg sends the request only where it must log in or pass a proxy:
//! it lets the answer through only once it has read an earlier one, such as `100 Continue`.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::media::av::{AvResult, Connection, Dictionary, Interrupt};

/// The most that is read in search of the status.
const LONGEST_ANSWER: u64 = 64 << 10;

/// Its clones are the same upload.
#[derive(Clone)]
pub struct Upload(Arc<Mutex<Connection>>);

impl Upload {
    /// Leaves in `options` those that HTTP did not take.
    pub fn start(url: &str, options: &mut Dictionary, interrupt: Arc<Interrupt>) -> AvResult<Self> {
        let own = options.get("headers").unwrap_or_default();
        let headers = format!("Transfer-Encoding: chunked\r\n{own}").trim_end().to_owned() + "\r\n";
        options.set("chunked_post", 0);
        let connection = match Request::parse(url).filter(|request| request.is_plain(options)) {
            Some(request) => {
                let head = request.head(&headers, options);
                let mut connection = Connection::open(&request.address(), options, interrupt)?;
                connection.send(head.as_bytes())?;
                connection
            }
            None => {
                options.set("headers", headers);
                if options.get("auth_type").is_some() || !url.contains('@') {
                    options.set("send_expect_100", 1);
                }
                Connection::open(url, options, interrupt)?
            }
        };
        Ok(Self(Arc::new(Mutex::new(connection))))
    }

    fn connection(&self) -> MutexGuard<'_, Connection> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the body, and fails unless the server says that it took it.
    pub fn finish(&self) -> io::Result<()> {
        let sent = self.connection().write_all(b"0\r\n\r\n");
        match self.refusal() {
            Ok(Some(refusal)) => Err(io::Error::other(refusal)),
            other => sent.and(other.map(drop)),
        }
    }

    /// What the server answered, unless that is a success.
    pub fn refusal(&self) -> io::Result<Option<String>> {
        let status = final_status(&mut *self.connection())?;
        Ok((!status.starts_with('2')).then(|| format!("the server answered {status}")))
    }
}

impl Write for Upload {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !bytes.is_empty() {
            let size = format!("{:x}\r\n", bytes.len());
            self.connection().write_all(&[size.as_bytes(), bytes, b"\r\n"].concat())?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Request<'a> {
    is_secure: bool,
    /// With its port, if it has one.
    host: &'a str,
    path: &'a str,
}

impl<'a> Request<'a> {
    fn parse(url: &'a str) -> Option<Self> {
        let (scheme, rest) = url.split('#').next()?.split_once("://")?;
        let (host, path) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        Some(Self { is_secure: scheme == "https", host, path })
    }

    fn name_and_port(&self) -> (&str, &str) {
        let given = self.host.rsplit_once(':').filter(|(_, port)| !port.ends_with(']'));
        given.unwrap_or((self.host, if self.is_secure { "443" } else { "80" }))
    }

    /// Whether it needs nothing of FFmpeg's HTTP. Its TLS passes a proxy by itself.
    fn is_plain(&self, options: &Dictionary) -> bool {
        let variable = |name| std::env::var(name).unwrap_or_default();
        let is_exempt =
            |end: &str| self.name_and_port().0.ends_with(end.trim_start_matches(['*', '.']));
        let is_direct = self.is_secure
            || variable("http_proxy").is_empty()
            || variable("no_proxy").split([',', ' ']).filter(|end| !end.is_empty()).any(is_exempt);
        let special = ["auth_type", "cookies", "http_proxy", "referer", "send_expect_100"];
        is_direct
            && !self.host.contains('@')
            && special.iter().all(|key| options.get(key).is_none())
    }

    fn address(&self) -> String {
        let (name, port) = self.name_and_port();
        format!("{}://{name}:{port}", if self.is_secure { "tls" } else { "tcp" })
    }

    /// Takes the options that it uses.
    fn head(&self, headers: &str, options: &mut Dictionary) -> String {
        let method = options.get("method").unwrap_or("POST".into());
        let path = percent_encoding::utf8_percent_encode(
            self.path,
            const { &percent_encoding::CONTROLS.add(b' ') },
        );
        let slash = if self.path.starts_with('/') { "" } else { "/" };
        let mut head = format!("{method} {slash}{path} HTTP/1.1\r\n{headers}");
        for (name, value) in [
            ("Host", Some(self.host.into())),
            ("Connection", Some("close".into())),
            ("User-Agent", options.get("user_agent").or(Some("kuwahara".into()))),
            ("Content-Type", options.get("content_type")),
        ] {
            let is_given = headers.to_lowercase().contains(&format!("\n{}:", name.to_lowercase()));
            head.extend(value.filter(|_| !is_given).map(|value| format!("{name}: {value}\r\n")));
        }
        for key in ["method", "headers", "user_agent", "content_type", "chunked_post"] {
            options.remove(key);
        }
        head + "\r\n"
    }
}

/// Such as `403 Forbidden`. Interim answers are passed over.
fn final_status(answer: impl Read) -> io::Result<String> {
    for line in BufReader::new(answer.take(LONGEST_ANSWER)).split(b'\n') {
        let line = String::from_utf8_lossy(&line?).replace(char::is_control, "");
        let status = line.strip_prefix("HTTP/").and_then(|rest| rest.split_once(' '));
        if let Some((_, status)) = status.filter(|(_, status)| !status.starts_with('1')) {
            return Ok(status.chars().take(80).collect());
        }
    }
    Err(io::Error::other("the server hung up without an answer"))
}

#[cfg(test)]
mod tests {
    use super::final_status;

    #[test]
    fn the_status_is_the_first_that_is_not_interim() {
        let status = |answer: &str| final_status(answer.as_bytes()).ok();
        let late = "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 507 Full\r\n\r\nHTTP/1.1 200 OK";
        assert_eq!(status(late).as_deref(), Some("507 Full"));
        assert_eq!(status("HTTP/1.0 204\n").as_deref(), Some("204"));
        assert_eq!(status(""), None);
    }
}
