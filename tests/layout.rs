//! The shape of `src/`: imports run one way, and folders stay small.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Each may use only those before it.
const ORDER: &[&str] = &[
    "hint", "error", "text", "simd", "image", "grid", "filter", "flow", "face", "paint", "cancel",
    "atomic", "settings", "media", "pipeline", "job", "cli",
];

/// These are in order, but would tie FFmpeg's side to the paint.
const APART: [(&str, &str); 1] = [("media", "paint")];

const MOST_FILES: usize = 14;

/// A module or an item, from the crate's root.
type Name = Vec<String>;

fn children(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// `src` and every folder in it, each with its own source files.
fn folders() -> Vec<(PathBuf, Vec<PathBuf>)> {
    let mut waiting = vec![PathBuf::from("src")];
    let visit = || {
        let folder = waiting.pop()?;
        let (inner, mut files): (Vec<_>, Vec<_>) =
            children(&folder).into_iter().partition(|path| path.is_dir());
        waiting.extend(inner);
        files.retain(|file| file.extension().is_some_and(|end| end == "rs"));
        Some((folder, files))
    };
    std::iter::from_fn(visit).collect()
}

/// The words and marks of a file, without its comments and the tests at its end.
fn tokens(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().map(|line| line.split("//").next().unwrap());
    let is_word = |letter: &char| letter.is_alphanumeric() || *letter == '_';
    let letters: Vec<char> = lines.flat_map(|line| line.chars().chain([' '])).collect();
    let runs = letters.chunk_by(|a, b| is_word(a) && is_word(b) || [*a, *b] == [':'; 2]);
    runs.map(String::from_iter).filter(|token| token != " ").collect()
}

/// Reads a path such as `a::{b, c::d}` into `found`, and returns the tokens after it.
fn read_path<'a>(mut name: Name, tokens: &'a [String], found: &mut Vec<Name>) -> &'a [String] {
    let (first, mut rest) = tokens.split_first().unwrap();
    match &**first {
        "{" => {
            while rest[0] != "}" {
                rest = read_path(name.clone(), rest, found);
                let end = rest.iter().position(|token| token == "," || token == "}").unwrap();
                rest = &rest[end + usize::from(rest[end] == ",")..];
            }
            return &rest[1..];
        }
        "crate" => name.clear(),
        "super" => drop(name.pop()),
        "self" => {}
        word => name.push(word.into()),
    }
    if rest[0] == "::" {
        return read_path(name, &rest[1..], found);
    }
    found.push(name);
    rest
}

/// All that a module names through `use`, `crate::` or `super::`.
fn mentions(module: &Name, text: &str) -> Vec<Name> {
    let tokens = tokens(text);
    let (mut rest, mut found) = (&tokens[..], Vec::new());
    while let [first, second, ..] = rest {
        rest = match (&**first, &**second) {
            ("use", _) => read_path(module.clone(), &rest[1..], &mut found),
            ("crate" | "super", "::") => read_path(module.clone(), rest, &mut found),
            _ => &rest[1..],
        };
    }
    found
}

/// Every module but the tests, with what it names.
fn modules() -> BTreeMap<Name, Vec<Name>> {
    let files = folders().into_iter().flat_map(|(_, files)| files);
    let read = |file: PathBuf| {
        let stem = file.strip_prefix("src").unwrap().with_extension("");
        let mut name: Name = stem.iter().map(|part| part.to_str().unwrap().into()).collect();
        name.retain(|part| part != "mod" && part != "lib");
        let is_test = name.iter().any(|part| ["tests", "testing", "main"].contains(&&**part));
        let text = std::fs::read_to_string(file).unwrap();
        (!is_test).then(|| (name.clone(), mentions(&name, &text)))
    };
    files.filter_map(read).collect()
}

/// Pairs of modules with one parent, of which the first uses the second.
fn uses(modules: &BTreeMap<Name, Vec<Name>>) -> BTreeSet<(Name, Name)> {
    let mut pairs = BTreeSet::new();
    for (user, mentions) in modules {
        for name in mentions {
            let shared = user.iter().zip(name).take_while(|(a, b)| a == b).count();
            let Some(item) = name.get(shared).filter(|_| shared < user.len()) else { continue };
            // The parent may only pass the item on.
            let parent = &user[..shared];
            let passed_on = |own: &&Name| own.starts_with(parent) && own.last() == Some(item);
            let origins = modules[parent].iter().filter(passed_on);
            let mut used = [name].into_iter().chain(origins).filter_map(|own| own.get(..=shared));
            let used = used.find(|own| modules.contains_key(*own));
            if let Some(used) = used.filter(|used| !user.starts_with(used)) {
                pairs.insert((user[..=shared].to_vec(), used.to_vec()));
            }
        }
    }
    pairs
}

/// The pairs that lie on a circle, or between two.
fn circles(mut pairs: BTreeSet<(Name, Name)>) -> Vec<String> {
    loop {
        let before = pairs.clone();
        pairs.retain(|(user, used)| {
            before.iter().any(|other| other.0 == *used)
                && before.iter().any(|other| other.1 == *user)
        });
        if pairs == before {
            let show = |(user, used): &(Name, Name)| user.join("::") + " uses " + &used.join("::");
            return pairs.iter().map(show).collect();
        }
    }
}

#[test]
fn top_modules_use_only_those_before_them() {
    let rank = |name: &str| {
        ORDER.iter().position(|own| *own == name).unwrap_or_else(|| panic!("add {name} to ORDER"))
    };
    let pairs = uses(&modules());
    let top: Vec<_> = pairs.iter().filter(|pair| pair.0.len() == 1).collect();
    assert!(top.len() > ORDER.len(), "{top:?}");
    for (user, used) in top.into_iter().map(|(user, used)| (&*user[0], &*used[0])) {
        assert!(rank(used) < rank(user) && !APART.contains(&(user, used)), "{user} uses {used}");
    }
}

#[test]
fn no_modules_use_each_other_in_a_circle() {
    assert_eq!(circles(uses(&modules())), [""; 0]);
}

#[test]
fn a_circle_is_found_however_its_imports_are_written() {
    let files = [
        ("", "mod a;"),
        ("a", "use b::{Other, Passed}; fn own() {}"),
        ("a/b", "use super::{c::{self as see, X}, own}; // use super::e::Y;"),
        ("a/c", "fn f() { crate::a::d::g::<u8>() }"),
        ("a/d", "pub(super) use super::Passed;"),
        ("a/e", "use super::b::Other;"),
    ];
    let read = |(path, text): (&str, &str)| {
        let name: Name = path.split_terminator('/').map(String::from).collect();
        (name.clone(), mentions(&name, text))
    };
    let found = circles(uses(&files.map(read).into()));
    assert_eq!(found, ["a::b uses a::c", "a::c uses a::d", "a::d uses a::b"]);
}

#[test]
fn no_folder_has_too_many_source_files() {
    for (folder, files) in folders() {
        assert!(files.len() <= MOST_FILES, "{} has {}", folder.display(), files.len());
    }
}
