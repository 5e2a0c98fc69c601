//! HLS: a playlist, and numbered segments beside it. They are written in place, since a browser
//! reads them as they come.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::atomic::already_exists;
use crate::error::{Error, Result};
use crate::media::av::Dictionary;
use crate::media::endpoint::{Pattern, Source};

fn segments(playlist: &Path) -> Result<Pattern> {
    Pattern::beside(playlist, "ts").ok_or_else(|| {
        Error::Usage(format!("{} has no name that a URL can hold", playlist.display()))
    })
}

/// Gives the segments the guards that one file has, and returns those that exist.
pub fn check(playlist: &Path, source: &Source, overwrite: bool) -> Result<Vec<PathBuf>> {
    let segments = segments(playlist)?;
    if !playlist.with_file_name(".").is_dir() {
        return Err(Error::writing(playlist, &"its folder does not exist"));
    }
    let existing: Vec<_> =
        segments.numbers().into_iter().map(|number| segments.name(number)).collect();
    let Some(first) = existing.first() else { return Ok(existing) };
    if let Source::File(input) = source {
        let is_list =
            input.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("m3u8"));
        let list = if is_list {
            std::fs::read_to_string(input).unwrap_or_default()
        } else {
            String::new()
        };
        let read: Vec<_> = list.lines().map(|line| input.with_file_name(line.trim())).collect();
        let is_segment = |path: &Path| segments.covers(path);
        if is_segment(input) || read.iter().any(|path| is_segment(path)) {
            let playlist = playlist.display();
            return Err(Error::Usage(format!(
                "a segment of {playlist} is the input itself; name another output"
            )));
        }
    }
    if overwrite { Ok(existing) } else { Err(already_exists(first)) }
}

/// A warning of the `older` segments that the playlist does not name. They are not removed, since
/// another playlist may.
pub fn left_over(playlist: &Path, older: &[PathBuf]) -> Option<String> {
    let text = std::fs::read_to_string(playlist).ok()?;
    let named: HashSet<_> = text.lines().map(|line| Path::new(line).file_name()).collect();
    let is_left = |path: &&PathBuf| !named.contains(&path.file_name()) && path.exists();
    let left = Vec::from_iter(older.iter().filter(is_left));
    let (first, count) = (left.first()?.display(), left.len());
    Some(format!("older segments are left that the playlist does not use: {count}, from {first}"))
}

pub fn name_segments(playlist: &Path, options: &mut Dictionary) -> Result<()> {
    let mut names = Dictionary(vec![("hls_segment_filename".into(), segments(playlist)?.url())]);
    names.merge(options);
    *options = names;
    Ok(())
}
