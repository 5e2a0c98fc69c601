//! Styles as TOML. Version 2 added `technique` and `palette`; version 1 is the wash technique.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use toml::{Spanned, Value};

use super::{Medium, Style};
use crate::error::{Error, Result, one_of};
use crate::text;

const VERSION: i64 = 2;

/// Far more than any style needs. It stops a video given by mistake from being read whole.
const LARGEST: u64 = 1 << 20;

impl Style {
    /// Reads a style from the text of a file. What it leaves out is as in its technique's default
    /// style: `watercolor` for glaze, and `wash` for wash and for a file of version 1.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`], with the line and what is allowed there.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::parse(text, Self::default_in)
    }

    /// Reads a style file in UTF-8 or UTF-16.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if the file cannot be read or is not a style.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let fault =
            |what: &dyn std::fmt::Display| Error::Usage(format!("{}: {what}", path.display()));
        let mut raw = Vec::new();
        let read =
            std::fs::File::open(path).and_then(|file| file.take(LARGEST).read_to_end(&mut raw));
        let whole = read.map_err(|error| fault(&error))? < LARGEST as usize;
        let bytes = text::normalise(&raw).filter(|_| whole);
        let bytes = bytes.ok_or_else(|| fault(&"this is not a style file"))?;
        if bytes.trim_ascii().is_empty() {
            return Err(fault(&"this file is empty"));
        }
        // Keys and values are ASCII, so a legacy code page can only touch comments.
        let lines: Vec<_> = text::lines(&bytes).map(String::from_utf8_lossy).collect();
        Self::from_toml(&lines.join("\n")).map_err(|error| fault(&error))
    }

    /// The style as a file, with every setting and what it does.
    pub fn to_toml(&self) -> String {
        self.to_version(VERSION)
    }

    /// The style's lines in the oldest version that holds it, with no comments. A job's id is made
    /// from these, so they must not change when a version is added.
    pub(crate) fn to_lines(&self) -> Vec<String> {
        let version = match self.medium() {
            Some(Medium::Glaze { .. }) => 2,
            Some(Medium::Wash) | None => 1,
        };
        let is_setting = |line: &&str| !line.is_empty() && !line.starts_with('#');
        self.to_version(version).lines().filter(is_setting).map(String::from).collect()
    }

    fn to_version(&self, version: i64) -> String {
        let mut text = format!("version = {version}\n");
        match self.medium() {
            None => text += "\n# The filter alone\npaint = false\n",
            Some(_) if version == 1 => {}
            Some(medium) => {
                let (name, names) = (medium.name(), techniques());
                text += &format!("\n# How the paint is laid: {names}\ntechnique = \"{name}\"\n");
            }
        }
        for (name, help) in Self::settings() {
            let Some(value) = self.get(name) else { continue };
            let quote = if value.parse::<f64>().is_ok() { "" } else { "\"" };
            text += &format!("\n# {help}\n{name} = {quote}{value}{quote}\n");
        }
        text
    }

    /// `base` gives the style that the file changes.
    pub(super) fn parse(text: &str, base: fn(Medium) -> Self) -> Result<Self> {
        let mut entries = entries(text)?;
        let mut style = take_medium(&mut entries)?.map_or_else(Self::unpainted, base);
        // The filter decides which of the other keys apply.
        entries.sort_by_key(|entry| entry.key != "filter");
        for entry in entries {
            let Err(error) = style.set(&entry.key, &plain(&entry.value)) else { continue };
            let known = Self::settings().any(|(name, _)| name == entry.key);
            let applies = style.get(&entry.key).is_some();
            let advice = if known && !applies { "; remove this line" } else { "" };
            return Err(on_line(entry.line, format!("{error}{advice}")));
        }
        Ok(style)
    }
}

struct Entry {
    /// In lower case.
    key: String,
    value: Value,
    line: usize,
}

fn on_line(line: usize, fault: impl std::fmt::Display) -> Error {
    Error::Usage(format!("line {line}: {fault}"))
}

fn techniques() -> String {
    one_of(Medium::all().map(|medium| medium.name()))
}

/// A file's keys and values, in its own order.
fn entries(text: &str) -> Result<Vec<Entry>> {
    let line_at = |at: usize| 1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count();
    let table: BTreeMap<Spanned<String>, Value> = toml::from_str(text).map_err(|error| {
        let hint = "each line must look like radius = 4, bleed = 0.5 or filter = \"mlv\"";
        let line = line_at(error.span().map_or(0, |span| span.start));
        on_line(line, format!("{}; {hint}", error.message().trim()))
    })?;
    let mut table = Vec::from_iter(table);
    table.sort_by_key(|(key, _)| key.span().start);
    let mut entries: Vec<Entry> = Vec::new();
    for (key, value) in table {
        let line = line_at(key.span().start);
        let key = key.get_ref().to_ascii_lowercase();
        if entries.iter().any(|earlier| earlier.key == key) {
            return Err(on_line(line, format!("{key} is given twice")));
        }
        entries.push(Entry { key, value, line });
    }
    Ok(entries)
}

/// A value as a flag would give it.
fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.trim().into(),
        Value::Float(number) => number.to_string(),
        Value::Array(items) if items.iter().all(Value::is_str) => {
            items.iter().map(plain).collect::<Vec<_>>().join(",")
        }
        other => other.to_string(),
    }
}

fn read_version(entry: &Entry) -> Result<i64> {
    let fault = match plain(&entry.value).parse() {
        Ok(known @ 1..=VERSION) => return Ok(known),
        Ok(newer) if newer > VERSION => {
            format!("this style is of version {newer}, and needs a newer kuwahara")
        }
        _ => format!("version must be 1 or {VERSION}"),
    };
    Err(on_line(entry.line, fault))
}

/// Removes the three keys that decide what the others mean. `None` is a filter alone.
fn take_medium(entries: &mut Vec<Entry>) -> Result<Option<Medium>> {
    let mut take = |key| Some(entries.remove(entries.iter().position(|entry| entry.key == key)?));
    let [version, paint, technique] = ["version", "paint", "technique"].map(&mut take);
    let version =
        version.map(|entry| read_version(&entry).map(|number| (number, entry.line))).transpose()?;
    let painted = paint.map_or(Ok(true), |entry| {
        let said = plain(&entry.value).to_ascii_lowercase();
        said.parse().map_err(|_| on_line(entry.line, "paint must be true or false"))
    })?;
    match (technique, version) {
        (None, _) if !painted => Ok(None),
        (None, None | Some((1, _))) => Ok(Some(Medium::Wash)),
        (None, Some((_, line))) => {
            let fault = "this version names its technique; add technique = \"glaze\" or \"wash\"";
            Err(on_line(line, fault))
        }
        (Some(entry), _) if !painted => {
            Err(on_line(entry.line, "a filter alone has no technique; remove this line"))
        }
        (Some(entry), Some((1, _))) => Err(on_line(entry.line, "technique needs version = 2")),
        (Some(entry), _) => {
            let name = plain(&entry.value);
            let found =
                Medium::all().into_iter().find(|own| own.name().eq_ignore_ascii_case(&name));
            let fault = || format!("there is no technique '{name}'; choose {}", techniques());
            found.map(Some).ok_or_else(|| on_line(entry.line, fault()))
        }
    }
}
