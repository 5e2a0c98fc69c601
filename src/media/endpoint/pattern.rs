//! Names of numbered pictures.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::url::file_url;
use crate::error::{Error, Result};

/// A file name with `%d` or `%04d` in it. Every other percent sign is itself.
pub struct Pattern {
    pub folder: PathBuf,
    before: String,
    digits: usize,
    after: String,
}

impl Pattern {
    pub fn parse(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        name.match_indices('%').find_map(|(at, _)| {
            let (digits, after) = name[at + 1..].split_once('d')?;
            // Without the zero, "%20d" is a space in a download's name, and "50%discount" a word.
            let digits = match digits.as_bytes() {
                [b'0', count @ b'1'..=b'9'] => usize::from(count - b'0'),
                _ if after.starts_with(char::is_alphanumeric) => return None,
                [] => 0,
                [count @ b'1'..=b'9'] => usize::from(count - b'0'),
                _ => return None,
            };
            Some(Self {
                folder: path.with_file_name(""),
                before: name[..at].into(),
                digits,
                after: after.into(),
            })
        })
    }

    /// `STEM.00000.EXTENSION` and so on, beside `path`.
    pub fn beside(path: &Path, extension: &str) -> Option<Self> {
        let before = format!("{}.", path.file_stem()?.to_str()?);
        Some(Self {
            folder: path.with_file_name(""),
            before,
            digits: 5,
            after: format!(".{extension}"),
        })
    }

    fn file_name(&self, number: u32) -> String {
        format!("{}{number:0digits$}{}", self.before, self.after, digits = self.digits)
    }

    pub fn name(&self, number: u32) -> PathBuf {
        self.folder.join(self.file_name(number))
    }

    fn number_in(&self, name: &OsString) -> Option<u32> {
        let number =
            name.to_str()?.strip_prefix(&self.before)?.strip_suffix(&self.after)?.parse().ok()?;
        (*name == *self.file_name(number)).then_some(number)
    }

    /// The numbers of the files that exist, in order.
    pub fn numbers(&self) -> Vec<u32> {
        let entries = self.folder.join(".").read_dir().into_iter().flatten().flatten();
        let mut numbers: Vec<u32> =
            entries.filter_map(|entry| self.number_in(&entry.file_name())).collect();
        numbers.sort_unstable();
        numbers
    }

    /// Whether `path` is an existing file of this sequence.
    pub fn covers(&self, path: &Path) -> bool {
        let real = path.canonicalize().unwrap_or_else(|_| path.into());
        let mut numbers =
            [path, &real].into_iter().filter_map(|path| self.number_in(&path.file_name()?.into()));
        numbers.any(|number| same_file::is_same_file(self.name(number), path).unwrap_or(false))
    }

    /// How many of `numbers` come before the first gap.
    pub fn unbroken(numbers: &[u32]) -> usize {
        numbers.chunk_by(|a, b| b - a == 1).next().map_or(0, <[u32]>::len)
    }

    pub fn first_number(&self, warnings: &mut Vec<String>) -> Result<u32> {
        let numbers = self.numbers();
        let none = || {
            Error::Input(format!("there are no files with names like {}", self.name(1).display()))
        };
        let first = *numbers.first().ok_or_else(none)?;
        let count = Self::unbroken(&numbers);
        if count < numbers.len() {
            let missing = self.name(first + count as u32);
            let all = numbers.len();
            warnings.push(format!(
                "{} is missing, so only {count} of {all} pictures are used",
                missing.display()
            ));
        }
        Ok(first)
    }

    /// The pattern as FFmpeg reads it.
    pub fn url(&self) -> Vec<u8> {
        let escape =
            |text: &[u8]| text.split(|&byte| byte == b'%').collect::<Vec<_>>().join(&b"%%"[..]);
        let start = [file_url(&self.folder), self.before.clone().into()].concat();
        [escape(&start), format!("%0{}d", self.digits).into(), escape(self.after.as_bytes())]
            .concat()
    }
}
