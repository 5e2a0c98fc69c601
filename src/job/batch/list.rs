//! Lists of files, one to a line.

use std::path::{Path, PathBuf};

use super::Batch;
use crate::error::{Error, Result};
use crate::settings::path_from_bytes;
use crate::text;

impl Batch {
    /// The paths in a list, one to a line, in UTF-8 or UTF-16. Blank lines, `#` comments, and quotes
    /// or spaces around a path are dropped. A relative path is looked for in the working directory,
    /// then in `near`, which is the list's own folder.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if it is not text.
    pub fn parse_list(list: &[u8], near: &Path) -> Result<Vec<PathBuf>> {
        let text = text::normalise(list).filter(|text| !text.contains(&0));
        let text = text
            .ok_or_else(|| Error::Usage("the list is not text with one path to a line".into()))?;
        Ok(text::lines(&text).filter_map(|line| entry(line, near)).collect())
    }
}

fn entry(line: &[u8], near: &Path) -> Option<PathBuf> {
    // 0x1a is the end mark that old Windows tools leave.
    let bare = match line.strip_suffix(&[0x1a]).unwrap_or(line).trim_ascii() {
        [] => return None,
        [b'"', inside @ .., b'"'] | [b'\'', inside @ .., b'\''] => inside,
        bare => bare,
    };
    let slashed: Vec<u8> =
        bare.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
    // A name may really have spaces or quotes at its ends, so what exists comes first.
    let readings = [line, bare, &slashed].map(path_from_bytes);
    let found = readings
        .iter()
        .cloned()
        .chain(readings.iter().map(|path| near.join(path)))
        .find(|path| path.exists());
    found
        .filter(|_| !bare.is_empty())
        .or_else(|| (!bare.is_empty() && !bare.starts_with(b"#")).then(|| path_from_bytes(bare)))
}
