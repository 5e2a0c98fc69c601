//! What a batch remembers of each file that it wrote. One small file for each needs no lock, and
//! no memory that grows. `docs/reference.md` describes it.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::BatchFile;
use crate::atomic::Pending;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::job::fingerprint::Fingerprint;
use crate::job::stored::{Found, digest, read_versioned, to_json};
use crate::settings::Settings;

/// Version 2 has a mask, a focus, a strength or a painting in. Any other record is of version 1.
const VERSION: u64 = 2;

#[derive(Serialize, Deserialize)]
pub struct Record {
    version: u64,
    input: Fingerprint,
    settings: Settings,
    output: Fingerprint,
    /// The output before this one, which is still there if the batch was killed just then.
    replaced: Option<Fingerprint>,
}

/// Where the record of `output`, which is under `folder`, is kept.
pub fn path(folder: &Path, output: &Path) -> PathBuf {
    let parts =
        output.strip_prefix(folder).unwrap_or(output).iter().map(|part| part.as_encoded_bytes());
    folder.join(".kuwahara-batch").join(digest(&parts.collect::<Vec<_>>().join(&b'/')) + ".json")
}

/// Whether a batch into any folder above `file` wrote it. A file that has changed since is not ours.
pub fn is_painting(file: &Path) -> bool {
    let wrote = |folder| match Record::load(folder, file) {
        Ok(Some(record)) => record.find_own(file, &Cancel::new()).is_ok_and(|own| own.is_some()),
        Ok(None) => false,
        // A newer version's.
        Err(_) => path(folder, file).exists(),
    };
    file.ancestors().skip(1).any(wrote)
}

impl Record {
    pub fn new(
        input: Fingerprint,
        settings: &Settings,
        output: Fingerprint,
        replaced: Option<Fingerprint>,
    ) -> Self {
        let version = if settings.has_cues() { VERSION } else { 1 };
        Self { version, input, settings: settings.clone(), output, replaced }
    }

    /// A damaged record counts as none, which errs towards leaving the output alone.
    pub fn load(folder: &Path, output: &Path) -> Result<Option<Self>> {
        Ok(match read_versioned(&path(folder, output), VERSION)? {
            Found::Whole(value) => Self::deserialize(value).ok(),
            Found::Nothing | Found::Damaged(_) => None,
        })
    }

    pub fn save(&self, folder: &Path, output: &Path) -> Result<()> {
        let path = path(folder, output);
        std::fs::create_dir_all(path.with_file_name(""))
            .map_err(|error| Error::writing(&path, &error))?;
        Pending::holding(&path, true, format!("{:#}\n", to_json(self)).as_bytes())?.commit()
    }

    pub fn is_current(
        &self,
        file: &BatchFile,
        settings: &Settings,
        cancel: &Cancel,
    ) -> Result<bool> {
        Ok(self.settings == Settings { timeout: self.settings.timeout, ..settings.clone() }
            && self.output.matches(&file.output, false, cancel)?
            && self.input.matches(&file.input, false, cancel)?)
    }

    /// The fingerprint of `output`, if a batch wrote it.
    pub fn find_own(self, output: &Path, cancel: &Cancel) -> Result<Option<Fingerprint>> {
        for written in std::iter::once(self.output).chain(self.replaced) {
            if written.matches(output, false, cancel)? {
                return Ok(Some(written));
            }
        }
        Ok(None)
    }
}
