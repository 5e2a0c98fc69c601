//! Files that get their name only when they are whole, on any file system.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};
use crate::hint::Hint;

const PART: &str = "kuwahara-part";
const LOCK: &str = "kuwahara-lock";

/// A file under a temporary name beside its destination. It is removed when dropped.
pub(crate) struct Pending {
    path: TempPath,
    file: File,
    // Released after the file has gone.
    _claim: Option<Claim>,
    destination: PathBuf,
    overwrite: bool,
}

/// A locked file that says that a temporary name is in use. A killed run leaves it unlocked. It is a
/// file of its own because on SMB a lock bars every other descriptor, FFmpeg's too.
struct Claim {
    // Removed before the file is closed, which would release its lock.
    _path: TempPath,
    _file: File,
}

/// A temporary name that may be free, with the claim to it.
type Candidate = (PathBuf, Option<Claim>);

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
    Error::Usage(Hint::Overwrite.after(format!("{} already exists", path.display())))
}

pub(crate) fn check_free(path: &Path, overwrite: bool) -> Result<()> {
    if path.is_dir() {
        return Err(Error::Usage(format!("{} is a folder; name a file", path.display())));
    }
    if !overwrite && path.symlink_metadata().is_ok() { Err(already_exists(path)) } else { Ok(()) }
}

pub(crate) fn is_temporary(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == PART || extension == LOCK)
}

/// Whether `path` still names `file`.
fn names(path: &Path, file: &File) -> bool {
    let handle = file.try_clone().and_then(same_file::Handle::from_file);
    handle.is_ok_and(|handle| same_file::Handle::from_path(path).is_ok_and(|other| other == handle))
}

/// Claims a temporary name, and clears away what a killed run left under it. `None` if it is in use.
/// A file with no claim beside it is never cleared: it was kept, or the file system has no locks.
fn claim(destination: &Path, number: u32) -> Option<Candidate> {
    let [part, lock] =
        [PART, LOCK].map(|end| beside(destination, format!(".{number}.{end}").as_ref()));
    if part.exists() && !lock.exists() {
        return None;
    }
    // If this fails, making the file itself says why.
    let Ok(file) = File::options().write(true).create(true).truncate(false).open(&lock) else {
        return Some((part, None));
    };
    match file.try_lock() {
        Ok(()) if names(&lock, &file) => {
            let _ = fs::remove_file(&part);
            Some((
                part,
                TempPath::try_from_path(lock).ok().map(|path| Claim { _path: path, _file: file }),
            ))
        }
        Ok(()) | Err(TryLockError::WouldBlock) => None,
        // SMB says this of a lock that another machine holds.
        Err(TryLockError::Error(error))
            if error.kind() == ErrorKind::PermissionDenied && part.exists() =>
        {
            None
        }
        Err(TryLockError::Error(_)) => {
            let _ = fs::remove_file(&lock);
            Some((part, None))
        }
    }
}

/// Renames a file, unless the name is taken. Many mounts cannot do that in one step.
fn rename_if_free(path: TempPath, name: &Path) -> Result<(), tempfile::PathPersistError> {
    path.persist_noclobber(name).or_else(|mut refusal| match name.symlink_metadata() {
        Ok(_) => {
            refusal.error = ErrorKind::AlreadyExists.into();
            Err(refusal)
        }
        Err(_) => refusal.path.persist(name),
    })
}

/// Waits for the disk, where the file system can.
fn sync(file: &File) -> io::Result<()> {
    let is_refusal = |error: &io::Error| {
        use ErrorKind::*;
        matches!(error.kind(), Unsupported | InvalidInput | PermissionDenied)
            || [libc::ENOTSUP, libc::ENOTTY].map(Some).contains(&error.raw_os_error())
    };
    file.sync_all().or_else(|error| if is_refusal(&error) { Ok(()) } else { Err(error) })
}

impl Pending {
    pub fn new(destination: &Path, overwrite: bool) -> Result<Self> {
        Self::among(destination, overwrite, |destination| {
            Box::new((0..1000).filter_map(|number| claim(destination, number)))
        })
    }

    /// For a recording, which cannot be made again: what a killed run leaves has a playable name,
    /// and is never cleared away.
    pub fn recording(destination: &Path, overwrite: bool) -> Result<Self> {
        Self::among(destination, overwrite, |destination| {
            Box::new(partial_names(destination).map(|name| (name, None)))
        })
    }

    /// Takes over a whole file that waits under another name.
    pub fn adopt(path: &Path, destination: &Path, overwrite: bool) -> Result<Self> {
        let fault = |error| Error::writing(destination, &error);
        Ok(Self {
            file: File::open(path).map_err(fault)?,
            path: TempPath::try_from_path(path).map_err(fault)?,
            _claim: None,
            destination: destination.into(),
            overwrite,
        })
    }

    fn among(
        named: &Path,
        overwrite: bool,
        candidates: fn(&Path) -> Box<dyn Iterator<Item = Candidate> + '_>,
    ) -> Result<Self> {
        check_free(named, overwrite)?;
        // Replacing a link means replacing what it points to.
        let destination = named.is_symlink().then(|| named.canonicalize().ok()).flatten();
        let destination = destination.unwrap_or_else(|| named.into());
        let fault = |error: io::Error| match error.kind() {
            ErrorKind::NotFound => Error::writing(named, &"its folder does not exist"),
            _ => Error::writing(named, &error),
        };
        for (path, claim) in candidates(&destination.clone()) {
            let file = match File::create_new(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
                other => other.map_err(fault)?,
            };
            let path = TempPath::try_from_path(path).map_err(fault)?;
            return Ok(Self { path, file, _claim: claim, destination, overwrite });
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

    /// Puts the file on the disk and gives it its name. If that fails, it is kept under another.
    pub fn commit(self) -> Result<()> {
        match sync(&self.file) {
            Ok(()) => self.rename(),
            Err(error) => {
                let failure = Error::writing(&self.destination, &error);
                Err(self.keep_despite(failure))
            }
        }
    }

    /// Like [`commit`](Self::commit), but without waiting for the disk.
    pub fn rename(mut self) -> Result<()> {
        if !names(&self.path, &self.file) {
            self.keep();
            return Err(Error::writing(&self.destination, &"its temporary file was removed"));
        }
        if let Ok(old) = self.destination.metadata() {
            // Not every file system has permissions.
            let _ = self.file.set_permissions(old.permissions());
        }
        let renamed = match self.overwrite {
            true => self.path.persist(&self.destination),
            false => rename_if_free(self.path, &self.destination),
        };
        let Err(refusal) = renamed else { return Ok(()) };
        let failure = Error::writing(&self.destination, &refusal.error);
        Err(Self { path: refusal.path, ..self }.keep_despite(failure))
    }

    /// Keeps a whole file that cannot have its name, and makes `failure` say where it is.
    pub fn keep_despite(self, failure: Error) -> Error {
        failure.and(&format!("the result is in {}", self.keep_as_partial().display()))
    }

    /// Keeps the file under a name that says that it may be unfinished, or failing that as it is.
    pub fn keep_as_partial(mut self) -> PathBuf {
        self.keep();
        let own = self.shown_path();
        let mut path = self.path;
        for name in partial_names(&self.destination).take_while(|name| *name != own) {
            match rename_if_free(path, &name) {
                Ok(()) => return name,
                Err(taken) if taken.error.kind() == ErrorKind::AlreadyExists => path = taken.path,
                Err(_) => break,
            }
        }
        own
    }

    pub fn holding(destination: &Path, overwrite: bool, bytes: &[u8]) -> Result<Self> {
        let mut pending = Self::new(destination, overwrite)?;
        pending.write(bytes).map(|()| pending)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| Error::writing(&self.destination, &error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_writers_of_one_file_leave_each_other_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        let first = Pending::holding(&path, false, b"first").unwrap();
        let second = Pending::holding(&path, false, b"second").unwrap();
        first.commit().unwrap();
        assert!(second.commit().unwrap_err().to_string().ends_with("a.partial.txt"));
        assert_eq!(fs::read(&path).unwrap(), b"first");
        assert_eq!(fs::read(folder.path().join("a.partial.txt")).unwrap(), b"second");
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}
