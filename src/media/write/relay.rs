//! HLS to a server. FFmpeg would upload it without reading the answers, so it writes to a folder
//! here, and each file is sent on from there.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::playlist;
use super::upload::Upload;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::media::av::{Dictionary, Interrupt, Patience};

/// The options that are HTTP's or TLS's, and not the muxer's.
const REQUEST_OPTIONS: &str = "method headers user_agent content_type auth_type cookies http_proxy \
    referer send_expect_100 ca_file cert_file key_file tls_verify";

const LOCAL_PLAYLIST: &str = "playlist";

pub struct Relay {
    folder: tempfile::TempDir,
    /// The URL up to the playlist's name, that name, and the query after it.
    base: String,
    name: String,
    query: String,
    options: Dictionary,
    patience: Patience,
}

impl Relay {
    /// Takes from `options` those for the requests, and adds the names of the segments.
    pub fn new(url: &str, options: &mut Dictionary, patience: Patience) -> Result<Self> {
        let (path, query) = url.split_at(url.find(['?', '#']).unwrap_or(url.len()));
        let (base, name) = path
            .rsplit_once('/')
            .filter(|(base, name)| !base.ends_with('/') && Path::new(name).file_name().is_some())
            .ok_or_else(|| Error::Usage("a URL for HLS ends in a name like live.m3u8".into()))?;
        let folder =
            tempfile::tempdir().map_err(|error| Error::writing(&std::env::temp_dir(), &error))?;
        let is_for_requests = |key: &str| REQUEST_OPTIONS.split(' ').any(|own| own == key);
        let mut own = Dictionary::default();
        own.set("method", "PUT");
        own.merge(&Dictionary(options.0.extract_if(.., |(key, _)| is_for_requests(key)).collect()));
        playlist::name_segments(&folder.path().join(name), options)?;
        Ok(Self {
            folder,
            base: base.into(),
            name: name.into(),
            query: query.into(),
            options: own,
            patience,
        })
    }

    /// Where the muxer is to write the playlist.
    pub fn playlist(&self) -> PathBuf {
        self.folder.path().join(LOCAL_PLAYLIST)
    }

    /// If there is a new playlist, sends its new segments and then it. What is sent is removed.
    pub fn forward(&self) -> io::Result<()> {
        if !self.playlist().exists() {
            return Ok(());
        }
        let entries = self.folder.path().read_dir()?;
        let mut names = entries
            .map(|entry| Ok(entry?.file_name().to_string_lossy().into()))
            .collect::<io::Result<Vec<String>>>()?;
        names.retain(|name| name != LOCAL_PLAYLIST && !name.ends_with(".tmp"));
        names.sort();
        names.iter().try_for_each(|name| self.send(&self.folder.path().join(name), name))?;
        self.send(&self.playlist(), &self.name)
    }

    fn send(&self, file: &Path, name: &str) -> io::Result<()> {
        let url = format!("{}/{name}{}", self.base, self.query);
        let interrupt = Interrupt::new(Cancel::new(), self.patience);
        let mut upload = Upload::start(&url, &mut self.options.clone(), interrupt)?;
        // A server that refuses may hang up before the body is whole.
        let written = upload.write_all(&std::fs::read(file)?);
        if written.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::TimedOut) {
            return written;
        }
        upload.finish().and(written)?;
        std::fs::remove_file(file)
    }
}
