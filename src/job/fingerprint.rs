//! Telling whether a file is still the same.

use std::fs::{File, Metadata};
use std::io::ErrorKind::{NotADirectory, NotFound};
use std::io::{self, Read};
use std::path::Path;
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::cancel::Cancel;
use crate::error::{Error, Result};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Fingerprint {
    pub bytes: u64,
    /// Seconds and nanoseconds since 1970.
    modified: (u64, u32),
    pub xxh3: String,
}

fn modified(facts: &Metadata) -> (u64, u32) {
    let time = facts
        .modified()
        .ok()
        .and_then(|time| time.duration_since(UNIX_EPOCH).ok())
        .unwrap_or_default();
    (time.as_secs(), time.subsec_nanos())
}

impl Fingerprint {
    pub fn of(path: &Path, cancel: &Cancel) -> Result<Self> {
        let fault = |error: io::Error| match error.kind() {
            NotFound => Error::Input(format!("{} does not exist", path.display())),
            _ => Error::reading(path, &error),
        };
        let mut file = File::open(path).map_err(fault)?;
        let facts = file.metadata().map_err(fault)?;
        let mut hash = Xxh3::new();
        let mut buffer = vec![0; 1 << 18];
        while let length @ 1.. = file.read(&mut buffer).map_err(fault)? {
            cancel.check()?;
            hash.update(&buffer[..length]);
        }
        Ok(Self {
            bytes: facts.len(),
            modified: modified(&facts),
            xxh3: format!("{:032x}", hash.digest128()),
        })
    }

    /// Reads the file only if its time has changed, as it does in a copy, or if told to be
    /// `thorough`.
    pub fn matches(&self, path: &Path, thorough: bool, cancel: &Cancel) -> Result<bool> {
        let facts = match path.metadata() {
            Ok(facts) if facts.is_file() && facts.len() == self.bytes => facts,
            // A shared file system may answer the next time.
            Err(error) if !matches!(error.kind(), NotFound | NotADirectory) => {
                return Err(Error::reading(path, &error));
            }
            _ => return Ok(false),
        };
        Ok(!thorough && modified(&facts) == self.modified
            || Self::of(path, cancel)?.xxh3 == self.xxh3)
    }
}
