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

    /// The same failure, with a clause added to its text.
    pub(crate) fn and(mut self, clause: &str) -> Self {
        if let Self::Usage(text) | Self::Input(text) | Self::Io(text) | Self::Failed(text) =
            &mut self
        {
            *text = format!("{text}; {clause}");
        }
        self
    }

    /// For a thread that panicked, and has said why.
    pub(crate) fn bug(stage: &str) -> Self {
        Self::Failed(format!("{stage} failed because of a bug in kuwahara"))
    }
}
