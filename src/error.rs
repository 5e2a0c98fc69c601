//! What can go wrong, sorted by what the caller can do about it.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// The result of anything in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. Its text is one sentence that names the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A pixel buffer does not match its description.
    #[error(transparent)]
    Buffer(#[from] BufferError),
    /// The request is wrong: a setting out of range, a codec that does not fit, an existing output.
    #[error("{0}")]
    Usage(String),
    /// The input cannot be used. Trying again will not help.
    #[error("{0}")]
    Input(String),
    /// Reading or writing failed. Trying again may help.
    #[error("{0}")]
    Io(String),
    /// The work was cancelled.
    #[error("{}", describe_cancel(.partial))]
    Cancelled {
        /// The playable file that holds what was done, if anything was.
        partial: Option<PathBuf>,
    },
    /// Any other failure.
    #[error("{0}")]
    Failed(String),
}

/// An [`Error`] without its details, to compare, count or store.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// See [`Error::Buffer`].
    Buffer,
    /// See [`Error::Usage`].
    Usage,
    /// See [`Error::Input`].
    Input,
    /// See [`Error::Io`].
    Io,
    /// See [`Error::Cancelled`].
    Cancelled,
    /// See [`Error::Failed`].
    Failed,
}

fn describe_cancel(partial: &Option<PathBuf>) -> String {
    match partial {
        Some(path) => format!("interrupted; what was done is in {}", path.display()),
        None => "interrupted".into(),
    }
}

/// Why a pixel buffer was refused. Lengths and strides count samples, not bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BufferError {
    /// The width or the height is zero.
    #[error("the picture has no pixels")]
    Empty,
    /// The rows would overlap.
    #[error("a stride of {stride} samples is shorter than a row of {row}")]
    StrideTooShort {
        /// The stride that was given.
        stride: usize,
        /// The samples in one row.
        row: usize,
    },
    /// The buffer ends before the last pixel.
    #[error("the buffer holds {length} samples, but the picture needs {needed}")]
    TooShort {
        /// The samples in the buffer.
        length: usize,
        /// The samples that the picture needs.
        needed: usize,
    },
    /// The two pictures differ in size.
    #[error("the input is {}x{}, but the output is {}x{}", input.0, input.1, output.0, output.1)]
    SizeMismatch {
        /// The input's width and height.
        input: (usize, usize),
        /// The output's width and height.
        output: (usize, usize),
    },
    /// The two pictures differ in their channels.
    #[error("the input and the output have different channels")]
    ChannelMismatch,
}

/// Joins names for a message: "a, b or c".
pub(crate) fn one_of<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    let names: Vec<String> = names.into_iter().map(|name| name.as_ref().into()).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

impl Error {
    pub(crate) fn reading(path: &Path, cause: &dyn Display) -> Self {
        Self::Io(format!("cannot read {}: {cause}", path.display()))
    }

    pub(crate) fn writing(path: &Path, cause: &dyn Display) -> Self {
        Self::Io(format!("cannot write {}: {cause}", path.display()))
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Buffer(_) => ErrorKind::Buffer,
            Self::Usage(_) => ErrorKind::Usage,
            Self::Input(_) => ErrorKind::Input,
            Self::Io(_) => ErrorKind::Io,
            Self::Cancelled { .. } => ErrorKind::Cancelled,
            Self::Failed(_) => ErrorKind::Failed,
        }
    }

    /// Whether the same call may succeed later with nothing changed: reading or writing failed.
    pub fn is_retryable(&self) -> bool {
        self.kind() == ErrorKind::Io
    }

    /// The playable file that holds what cancelled work had done. After a failure of any kind, this
    /// one too, `Event::Partial` names such a file.
    pub fn partial(&self) -> Option<&Path> {
        match self {
            Self::Cancelled { partial } => partial.as_deref(),
            _ => None,
        }
    }

    /// The same failure in other words.
    pub(crate) fn reworded(mut self, reword: impl FnOnce(&str) -> String) -> Self {
        if let Self::Usage(text) | Self::Input(text) | Self::Io(text) | Self::Failed(text) =
            &mut self
        {
            *text = reword(text);
        }
        self
    }

    /// The same failure, with a clause added to its text.
    pub(crate) fn and(self, clause: &str) -> Self {
        self.reworded(|text| format!("{text}; {clause}"))
    }

    /// For a thread that panicked, and has said why.
    pub(crate) fn bug(stage: &str) -> Self {
        Self::Failed(format!("{stage} failed because of a bug in kuwahara"))
    }
}
