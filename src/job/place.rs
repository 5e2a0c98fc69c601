//! The files that a job names, wherever they have been moved with it.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use super::stored::{relative, resolved};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::media::local_path;
use crate::settings::{Settings, StoredPath};

/// Below this size a file is always read to see whether it has changed.
const QUICK_TO_READ: u64 = 64 << 20;

/// A file, both from the job's folder and from the root, so that either may be moved.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Place {
    pub relative: StoredPath,
    pub absolute: StoredPath,
}

impl Place {
    pub fn new(folder: &Path, path: &Path) -> Self {
        Self {
            relative: StoredPath::new(&relative(&resolved(folder), &resolved(path))),
            absolute: StoredPath::new(&resolved(path)),
        }
    }

    /// Finds the file that is the job's `role`, and makes sure that it is unchanged.
    pub fn find(
        &self,
        (role, fingerprint): (&str, &Fingerprint),
        folder: &Path,
        thorough: bool,
        cancel: &Cancel,
    ) -> Result<PathBuf> {
        let places = [resolved(&folder.join(self.relative.path())), self.absolute.path()];
        for path in &places {
            if fingerprint.matches(path, thorough || fingerprint.bytes < QUICK_TO_READ, cancel)? {
                return Ok(path.clone());
            }
        }
        Err(Error::Input(match places.iter().find(|path| path.exists()) {
            Some(path) => {
                format!("{} has changed since the job was planned; plan it again", path.display())
            }
            None => format!(
                "the job's {role} is not at {}; move it together with the job",
                places[0].display()
            ),
        }))
    }
}

/// The settings as they are stored: a mask or a focus is named by its hash, since its content
/// decides the result and its name does not. Those files are returned too.
pub fn name_files_by_content(
    settings: &Settings,
    cancel: &Cancel,
) -> Result<(Settings, Vec<(PathBuf, Fingerprint)>)> {
    let mut stored = settings.clone();
    let mut files = Vec::new();
    for (_, name) in stored.files_mut() {
        let path = local_path(name)?;
        let fingerprint = Fingerprint::of(&path, cancel)?;
        *name = fingerprint.xxh3.clone().into();
        files.push((path, fingerprint));
    }
    Ok((stored, files))
}
