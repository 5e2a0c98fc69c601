//! Styles as TOML.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use toml::{Spanned, Value};

use super::Style;
use crate::error::{Error, Result};
use crate::text;

const VERSION: i64 = 1;

/// Far more than any style needs. It stops a video given by mistake from being read whole.
const LARGEST: u64 = 1 << 20;

impl Style {
    /// Reads a style from the text of a file. What it leaves out is as in the watercolor.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`], with the line and what is allowed there.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::default().amended(text)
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
        let mut text = format!("version = {VERSION}\n");
        if !self.has_paint() {
            text += "\n# The filter alone\npaint = false\n";
        }
        for (name, help) in Self::settings() {
            let Some(value) = self.get(name) else { continue };
            let quote = if value.parse::<f64>().is_ok() { "" } else { "\"" };
            text += &format!("\n# {help}\n{name} = {quote}{value}{quote}\n");
        }
        text
    }

    pub(super) fn amended(mut self, text: &str) -> Result<Self> {
        let on_line = |at: usize, fault: &str| {
            let line = 1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count();
            Error::Usage(format!("line {line}: {fault}"))
        };
        let table: BTreeMap<Spanned<String>, Value> = toml::from_str(text).map_err(|error| {
            let hint = "each line must look like radius = 4, bleed = 0.5 or filter = \"mlv\"";
            let at = error.span().map_or(0, |span| span.start);
            on_line(at, &format!("{}; {hint}", error.message().trim()))
        })?;
        // These three decide what the other keys mean.
        let first = ["version", "paint", "filter"];
        let rank = |key: &str| first.iter().position(|&name| name == key).unwrap_or(first.len());
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| (rank(key.get_ref()), key.span().start));
        for (key, value) in entries {
            let Err(mut error) = self.take(key.get_ref(), value) else { continue };
            let known = Self::settings().any(|(name, _)| name == key.get_ref());
            if known && self.get(key.get_ref()).is_none() {
                error = error.and("remove this line");
            }
            return Err(on_line(key.span().start, &error.to_string()));
        }
        Ok(self)
    }

    fn take(&mut self, key: &str, value: &Value) -> Result<()> {
        let fault = match (key, value) {
            ("version", Value::Integer(VERSION)) | ("paint", Value::Boolean(true)) => return Ok(()),
            ("version", Value::Integer(newer)) if *newer > VERSION => {
                format!("this style is of version {newer}, and needs a newer kuwahara")
            }
            ("version", _) => format!("version must be {VERSION}"),
            ("paint", Value::Boolean(false)) => {
                *self = Self::unpainted();
                return Ok(());
            }
            ("paint", _) => "paint must be true or false".into(),
            (_, Value::String(text)) => return self.set(key, text.trim()),
            (_, Value::Float(number)) => return self.set(key, &number.to_string()),
            _ => return self.set(key, &value.to_string()),
        };
        Err(Error::Usage(fault))
    }
}
