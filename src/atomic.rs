//! Files that get their name only when they are whole.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};

const SUFFIX: &str = "kuwahara-part";

/// A file under a temporary name beside its destination. It is removed when dropped.
pub(crate) struct Pending {
    // Removed before the file is closed, which would release its lock.
    path: TempPath,
    file: File,
    destination: PathBuf,
    overwrite: bool,
}

/// `path` with `.tag` before its extension.
pub(crate) fn tagged(path: &Path, tag: &str) -> PathBuf {
    let mut ending = OsString::from(format!(".{tag}"));
    if let Some(extension) = path.extension() {
        ending.extend([".".as_ref(), extension]);
    }
    beside(&path.with_extension(""), &ending)
}

/// `path` with `ending` added, and its name shortened if the two would not fit a file system.
pub(crate) fn beside(path: &Path, ending: &std::ffi::OsStr) -> PathBuf {
    let mut name = path.file_name().unwrap_or_default().to_owned();
    if name.len() + ending.len() > 255 {
        let hash = xxhash_rust::xxh3::xxh3_64(name.as_encoded_bytes());
        let start: String = name.to_string_lossy().chars().take(40).collect();
        name = format!("{start}-{hash:016x}").into();
    }
    name.push(ending);
    path.with_file_name(name)
}

fn partial_names(destination: &Path) -> impl Iterator<Item = PathBuf> {
    let tags = std::iter::once("partial".into()).chain((2..1000).map(|n| format!("partial-{n}")));
    tags.map(|tag: String| tagged(destination, &tag))
}

pub(crate) fn already_exists(path: &Path) -> Error {
    Error::Usage(crate::Hint::Overwrite.after(format!("{} already exists", path.display())))
}

pub(crate) fn check_free(path: &Path, overwrite: bool) -> Result<()> {
    if path.is_dir() {
        return Err(Error::Usage(format!("{} is a folder; name a file", path.display())));
    }
    if !overwrite && path.symlink_metadata().is_ok() { Err(already_exists(path)) } else { Ok(()) }
}

pub(crate) fn is_temporary(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == SUFFIX)
}

/// Whether `path` still names `file`.
fn names(path: &Path, file: &File) -> bool {
    let handle = file.try_clone().and_then(same_file::Handle::from_file);
    handle.is_ok_and(|handle| same_file::Handle::from_path(path).is_ok_and(|other| other == handle))
}

/// A killed run leaves its file behind, but not its lock.
fn remove_if_abandoned(path: &Path) {
    if let Ok(file) = File::options().write(true).open(path)
        && file.try_lock().is_ok()
        && names(path, &file)
    {
        let _ = fs::remove_file(path);
    }
}

impl Pending {
    pub fn new(destination: &Path, overwrite: bool) -> Result<Self> {
        Self::among(destination, overwrite, |destination| {
            let names = (0..1000).map(|n| beside(destination, format!(".{n}.{SUFFIX}").as_ref()));
            Box::new(names.inspect(|name| remove_if_abandoned(name)))
        })
    }

    /// For a recording, which cannot be made again: what a killed run leaves has a playable name,
    /// and is never cleared away.
    pub fn recording(destination: &Path, overwrite: bool) -> Result<Self> {
        Self::among(destination, overwrite, |destination| Box::new(partial_names(destination)))
    }

    fn among(
        named: &Path,
        overwrite: bool,
        candidates: fn(&Path) -> Box<dyn Iterator<Item = PathBuf> + '_>,
    ) -> Result<Self> {
        check_free(named, overwrite)?;
        // Replacing a link means replacing what it points to.
        let destination = named.is_symlink().then(|| named.canonicalize().ok()).flatten();
        let destination = destination.unwrap_or_else(|| named.into());
        let fault = |error: io::Error| match error.kind() {
            ErrorKind::NotFound => {
                Error::Io(format!("cannot write {}: its folder does not exist", named.display()))
            }
            _ => Error::writing(named, &error),
        };
        for path in candidates(&destination.clone()) {
            let file = match File::options().read(true).write(true).create_new(true).open(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
                other => other.map_err(fault)?,
            };
            // Where locks bar other writers, as on Windows, an open file cannot be removed anyway.
            if cfg!(unix) && matches!(file.try_lock(), Err(TryLockError::WouldBlock))
                || !names(&path, &file)
            {
                continue;
            }
            let path = TempPath::try_from_path(path).map_err(fault)?;
            return Ok(Self { path, file, destination, overwrite });
        }
        Err(fault(ErrorKind::AlreadyExists.into()))
    }

    /// Its path for a message: relative, if the destination is.
    pub fn shown_path(&self) -> PathBuf {
        self.destination.with_file_name(self.path.file_name().unwrap_or_default())
    }

    /// From now on, dropping it leaves the file.
    pub fn keep(&mut self) {
        self.path.disable_cleanup(true);
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts the file on the disk and gives it its name. If that name has been taken meanwhile, the
    /// work is kept under another.
    pub fn commit(self) -> Result<()> {
        let fault = |error| Error::writing(&self.destination, &error);
        self.file.sync_all().map_err(fault)?;
        self.rename()
    }

    /// Like [`commit`](Self::commit), but without waiting for the disk.
    pub fn rename(mut self) -> Result<()> {
        if !names(&self.path, &self.file) {
            self.keep();
            return Err(Error::writing(&self.destination, &"its temporary file was removed"));
        }
        if let Ok(old) = self.destination.metadata() {
            let _ = self.file.set_permissions(old.permissions());
        }
        let outcome = match self.overwrite {
            true => self.path.persist(&self.destination),
            false => self.path.persist_noclobber(&self.destination),
        };
        let Err(refusal) = outcome else { return Ok(()) };
        let (destination, error) = (self.destination.clone(), refusal.error);
        let kept = Self { path: refusal.path, ..self }.keep_as_partial()?;
        Err(Error::writing(&destination, &format!("{error}; the result is in {}", kept.display())))
    }

    /// Keeps an unfinished file, under a name that says so and that nothing else has.
    pub fn keep_as_partial(self) -> Result<PathBuf> {
        let mut path = self.path;
        for name in partial_names(&self.destination) {
            if path.file_name() == name.file_name() {
                path.disable_cleanup(true);
                return Ok(name);
            }
            match path.persist_noclobber(&name) {
                Ok(()) => return Ok(name),
                Err(taken) if taken.error.kind() == ErrorKind::AlreadyExists => path = taken.path,
                Err(other) => return Err(Error::writing(&name, &other.error)),
            }
        }
        Err(Error::writing(&self.destination, &"there are too many partial files"))
    }

    pub fn holding(destination: &Path, overwrite: bool, bytes: &[u8]) -> Result<Self> {
        let mut pending = Self::new(destination, overwrite)?;
        pending.write(bytes).map(|()| pending)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| Error::writing(&self.destination, &error))
    }
}
