//! Rewriting the index of a HEIF, so that a libheif before 1.18 takes it.
//!
//! From iOS 18 on, a photo's gain map, depth and tags refer to a tone-mapped item as well as to the
//! picture. An older libheif refuses the whole file for that.

/// The version and flags that some boxes start with.
const VERSION: usize = 4;

struct Atom<'a> {
    name: &'a [u8; 4],
    /// Where it starts in its parent.
    start: usize,
    contents: &'a [u8],
}

/// The boxes in `bytes`, up to the first that is broken.
fn atoms(bytes: &[u8]) -> impl Iterator<Item = Atom<'_>> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = next;
        let rest = &bytes[start..];
        let (header, length) = match u32::from_be_bytes(*rest.first_chunk()?) {
            1 => (16, u64::from_be_bytes(*rest.get(8..)?.first_chunk()?).try_into().ok()?),
            length => (8, length as usize),
        };
        let contents = rest.get(header..length)?;
        next += length;
        Some(Atom { name: rest[4..].first_chunk()?, start, contents })
    })
}

fn child<'a>(parent: &'a [u8], name: &[u8; 4]) -> Option<&'a [u8]> {
    atoms(parent).find(|atom| atom.name == name).map(|atom| atom.contents)
}

fn boxed(name: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    [&(8 + contents.len() as u32).to_be_bytes(), name, contents].concat()
}

/// `parent`'s boxes, with other contents for the first of that name.
fn replaced(parent: &[u8], name: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    let mut new = Some(contents);
    let write =
        |atom: Atom| boxed(atom.name, new.take_if(|_| atom.name == name).unwrap_or(atom.contents));
    atoms(parent).flat_map(write).collect()
}

fn number(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte))
}

/// Each thumbnail, auxiliary picture and block of tags refers to one picture.
fn single_references(iref: &[u8], primary: usize) -> Option<Vec<u8>> {
    let (version, list) = iref.split_at_checked(VERSION)?;
    let id_size = if version[0] == 0 { 2 } else { 4 };
    let mut new = version.to_vec();
    for Atom { name, contents, .. } in atoms(list) {
        // An item, a count, and the items that it refers to.
        let (from, rest) = contents.split_at_checked(id_size)?;
        let mut targets = rest.get(2..)?.chunks(id_size);
        let to = |target| [from, &[0, 1], target].concat();
        let contents = match (name, targets.clone().find(|id| number(id) == primary)) {
            (b"auxl" | b"thmb" | b"cdsc", Some(primary)) => to(primary),
            (b"auxl" | b"thmb", None) => to(targets.next()?),
            (b"cdsc", None) => continue,
            _ => contents.into(),
        };
        new.extend(boxed(name, &contents));
    }
    Some(new)
}

/// `None` if there is nothing to mend.
pub fn mended(file: &[u8]) -> Option<Vec<u8>> {
    let meta = atoms(file).find(|atom| atom.name == b"meta")?;
    let (version, own) = meta.contents.split_at_checked(VERSION)?;
    let primary = number(child(own, b"pitm")?.get(VERSION..)?);
    let new = replaced(own, b"iref", &single_references(child(own, b"iref")?, primary)?);
    // Items are found by their places in the file, so the old box stays and the new one goes last.
    (new != own).then(|| {
        let mut file = [file, &boxed(b"meta", &[version, &new].concat())].concat();
        file[meta.start + 4..][..4].copy_from_slice(b"free");
        file
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn no_damage_breaks_it_or_moves_an_item(changes: Vec<(prop::sample::Index, u8)>) {
            let mut file = include_bytes!("../../../../tests/photos/shared_tags.heic").to_vec();
            for (place, byte) in changes.into_iter().take(3) {
                file[place.index(800)] = byte;
            }
            let moved = |new: Vec<u8>| new.iter().zip(&file).filter(|(a, b)| a != b).count();
            prop_assert!(mended(&file).map_or(0, moved) <= b"meta".len());
        }
    }
}
