//! What the stored formats share: a version, digests, and paths that survive a move.

use std::path::{Component, Path, PathBuf};

use serde::Serialize;
use serde_json::Value;

use crate::error::{Error, Result};

pub enum Found {
    Nothing,
    Damaged(String),
    Whole(Value),
}

/// Reads a JSON file. It is an error if its `version` is above `newest`.
pub fn read_versioned(path: &Path, newest: u64) -> Result<Found> {
    let file = match std::fs::File::open(path) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(Found::Nothing),
        other => other.map_err(|error| Error::reading(path, &error))?,
    };
    let value: Value = match serde_json::from_reader(std::io::BufReader::new(file)) {
        Ok(value) => value,
        Err(error) if error.is_io() => return Err(Error::reading(path, &error)),
        Err(error) => return Ok(Found::Damaged(error.to_string())),
    };
    match value["version"].as_u64() {
        Some(version) if version > newest => Err(Error::Input(format!(
            "{} is of format version {version}, and needs a newer kuwahara",
            path.display()
        ))),
        Some(1..) => Ok(Found::Whole(value)),
        _ => Ok(Found::Damaged("it has no version".into())),
    }
}

pub fn damaged(path: &Path, cause: &dyn std::fmt::Display) -> Error {
    Error::Input(format!("{} is damaged: {cause}", path.display()))
}

pub fn to_json(value: &impl Serialize) -> Value {
    serde_json::to_value(value).expect("these types have only strings for keys")
}

pub fn digest(bytes: &[u8]) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes))
}

/// `path` from the root, through no links to folders, even if its end does not exist yet.
pub fn resolved(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.into());
    match (whole.parent(), whole.file_name()) {
        (Some(folder), Some(name)) if !whole.is_dir() => resolved(folder).join(name),
        _ => whole.canonicalize().unwrap_or(whole),
    }
}

/// The way from `folder` to `path`, both of them resolved.
pub fn relative(folder: &Path, path: &Path) -> PathBuf {
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}
