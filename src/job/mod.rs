//! Whole pieces of work: a conversion, a gallery, a batch, and a long video in chunks.

mod batch;
mod chunk;
mod chunk_file;
mod convert;
mod fingerprint;
mod gallery;
mod join;
mod place;
mod plan;
mod resume;
mod stored;

use std::num::NonZeroUsize;

pub use batch::{Batch, BatchFile, Outcome};
pub use convert::convert;
pub use gallery::gallery;
pub use plan::Job;
pub use resume::convert_resumably;

use crate::cancel::Cancel;
use crate::media::FilePolicy;
use crate::pipeline::Monitor;

/// How work is run, as opposed to what it makes. Start from the default and change fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Controls {
    /// The cores to use. By default all that the system, or its container, allows.
    pub threads: Option<NonZeroUsize>,
    /// Whether an existing output may be replaced. The input never is.
    pub overwrite: bool,
    /// Whether an unfinished output is removed, and not kept as `NAME.partial.EXT`. A live
    /// recording is always kept.
    pub discard_partial: bool,
    /// Stops the work. A live conversion then ends normally; any other fails with
    /// [`Error::Cancelled`](crate::Error::Cancelled).
    pub cancel: Cancel,
    /// Shows [`convert`]'s frames as they are painted.
    pub monitor: Option<Monitor>,
}

impl Controls {
    fn file_policy(&self) -> FilePolicy {
        FilePolicy { overwrite: self.overwrite, discard_partial: self.discard_partial }
    }
    fn threads(&self) -> usize {
        self.threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
    }
}
