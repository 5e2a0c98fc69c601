//! Which files a batch takes, and what their paintings are called.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{BatchFile, record};
use crate::atomic::tagged;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::job::stored::resolved;
use crate::media::{Target, local_path, names_picture};
use crate::settings::Settings;

/// What is taken from a folder. A file that is named is taken whatever its extension.
const EXTENSIONS: &str = "mp4 m4v mov qt mkv webm avi wmv asf flv f4v mpg mpeg m2v vob ts mts m2ts 3gp 3g2 \
    ogv mxf dv nut y4m 264 h264 265 h265 hevc ivf gif apng png jpg jpeg jfif webp tif tiff bmp heic heif hif avif exr";

fn is_media(path: &Path) -> bool {
    path.extension().is_some_and(|own| {
        EXTENSIONS.split_whitespace().any(|known| own.eq_ignore_ascii_case(known))
    })
}

/// Each input file, with its path from the folder that it was found in.
fn walk(
    input: &Path,
    out: &Path,
    passed_over: &mut Vec<PathBuf>,
) -> Result<Vec<(PathBuf, PathBuf)>> {
    let input = &*local_path(input)?;
    if !input.is_dir() {
        return Ok(vec![(input.into(), input.file_name().unwrap_or(input.as_os_str()).into())]);
    }
    let entries =
        WalkDir::new(input).follow_links(true).sort_by_file_name().into_iter().filter_entry(
            |entry| {
                let hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
                entry.depth() == 0
                    || !(hidden || entry.file_type().is_dir() && resolved(entry.path()) == out)
            },
        );
    let mut found = Vec::new();
    for entry in entries {
        let path = match entry {
            Ok(entry) if entry.file_type().is_file() && is_media(entry.path()) => entry.into_path(),
            Ok(entry) if entry.file_type().is_file() => {
                passed_over.push(entry.into_path());
                continue;
            }
            // A folder that cannot be read, or a dead link to a video, fails as one file would.
            Err(error) if error.loop_ancestor().is_none() => match error.path() {
                Some(path) if error.depth() > 0 && (path.is_dir() || is_media(path)) => path.into(),
                Some(_) if error.depth() > 0 => continue,
                _ => return Err(Error::reading(input, &error)),
            },
            _ => continue,
        };
        found.push((path.clone(), path.strip_prefix(input).unwrap_or(&path).into()));
    }
    // A folder of nothing but paintings was named in order to paint them again.
    let (paintings, others): (Vec<_>, Vec<_>) =
        found.into_iter().partition(|(path, _)| record::is_painting(&resolved(path)));
    if others.is_empty() {
        return Ok(paintings);
    }
    passed_over.extend(paintings.into_iter().map(|(path, _)| path));
    Ok(others)
}

pub fn files(
    inputs: &[PathBuf],
    base: Option<&Path>,
    folder: &Path,
    settings: &Settings,
    passed_over: &mut Vec<PathBuf>,
) -> Result<Vec<BatchFile>> {
    let out = resolved(folder);
    let base = base.map(resolved);
    let mut files = Vec::new();
    let mut taken = HashSet::new();
    for found in inputs.iter().map(|input| walk(input, &out, passed_over)) {
        for (input, mut inside) in found? {
            let place = resolved(&input);
            let is_painting = place.starts_with(&out) && record::path(&out, &place).exists();
            if is_painting || !taken.insert(place.clone()) {
                continue;
            }
            if let Some(base) = &base {
                let outside = |_| {
                    Error::Usage(format!("{} is not under {}", input.display(), base.display()))
                };
                inside = place.strip_prefix(base).map_err(outside)?.into();
            }
            let mut output =
                folder.join(inside).with_extension(Target::extension_for(&input, settings));
            if resolved(&output).parent() == place.parent() {
                output = tagged(&output, "painted");
            }
            files.push(BatchFile { input, output });
        }
    }
    // Phones save a.heic and a.jpg side by side.
    let mut uses = HashMap::<PathBuf, usize>::new();
    files.iter().for_each(|file| *uses.entry(file.output.clone()).or_default() += 1);
    for BatchFile { input, output } in &mut files {
        if uses[output] > 1 && names_picture(output) && !names_picture(input) {
            *output = tagged(output, &input.extension().unwrap_or_default().to_string_lossy());
        }
    }
    check_collisions(&files).map(|()| files)
}

fn check_collisions(files: &[BatchFile]) -> Result<()> {
    let key = |path: &Path| {
        let path = path.canonicalize().unwrap_or_else(|_| resolved(path));
        // These systems usually take A and a for one name.
        if cfg!(any(windows, target_os = "macos")) {
            path.to_string_lossy().to_lowercase().into()
        } else {
            path
        }
    };
    let mut owners: HashMap<PathBuf, Option<&Path>> =
        files.iter().map(|file| (key(&file.input), None)).collect();
    for BatchFile { input, output } in files {
        let Some(owner) = owners.insert(key(output), Some(input)) else { continue };
        let (input, output) = (input.display(), output.display());
        return Err(Error::Usage(match owner {
            Some(other) => Hint::UseBase
                .after(format!("{} and {input} would both become {output}", other.display())),
            None => Hint::OtherFolder
                .after(format!("{input} would become {output}, which is itself an input")),
        }));
    }
    Ok(())
}
