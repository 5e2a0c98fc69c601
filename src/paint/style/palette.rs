//! The pigments that glazes are mixed from.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, one_of};

/// A pigment's colour at full strength, in sRGB.
type Colour = [u8; 3];

/// The default first.
const SETS: [(&str, &[u32]); 5] = [
    // Hansa yellow, raw sienna, burnt sienna, quinacridone rose, ultramarine, cerulean, sap green.
    ("classic", &[0xf5d327, 0xc98f3c, 0x9a4a25, 0xc8325f, 0x2a3b9c, 0x2f86bd, 0x55772b]),
    // Yellow ochre, light red, burnt umber, green earth, Payne's grey.
    ("earth", &[0xcf9d3a, 0xb0502f, 0x573724, 0x66795a, 0x343f4e]),
    // Lemon yellow, quinacridone magenta, phthalo blue.
    ("primary", &[0xf8e02c, 0xcb2a72, 0x1266ab]),
    ("sepia", &[0x4d3423]),
    ("indigo", &[0x1f2f52]),
];

const SOURCE: &str = "source";

/// More than a painter's box holds, and few enough to mix quickly.
const MOST_COLOURS: usize = 12;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Palette {
    Named(&'static str, &'static [u32]),
    /// The footage's own colours.
    Source,
    Own(Vec<Colour>),
}

impl Default for Palette {
    fn default() -> Self {
        let (name, colours) = SETS[0];
        Self::Named(name, colours)
    }
}

fn unpack(colour: u32) -> Colour {
    let [_, red, green, blue] = colour.to_be_bytes();
    [red, green, blue]
}

/// Reads `#rrggbb`, `rrggbb` or `#rgb`. Three digits need their `#`, so that a word is no colour.
fn parse_colour(text: &str) -> Option<Colour> {
    let digits = text.strip_prefix('#').unwrap_or(text);
    let long = match digits.len() {
        _ if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) => return None,
        3 if text.starts_with('#') => digits.chars().flat_map(|digit| [digit; 2]).collect(),
        6 => digits.to_owned(),
        _ => return None,
    };
    u32::from_str_radix(&long, 16).ok().map(unpack)
}

impl Palette {
    /// `None` if the footage keeps its own colours.
    pub fn pigments(&self) -> Option<Vec<Colour>> {
        match self {
            Self::Named(_, colours) => Some(colours.iter().copied().map(unpack).collect()),
            Self::Source => None,
            Self::Own(colours) => Some(colours.clone()),
        }
    }

    pub(super) fn choices() -> String {
        let names = SETS.iter().map(|(name, _)| *name);
        one_of(names.chain([SOURCE, "hex colours like 2a3b9c,9a4a25"]))
    }
}

impl FromStr for Palette {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        if let Some((name, colours)) = SETS.iter().find(|(name, _)| name.eq_ignore_ascii_case(text))
        {
            return Ok(Self::Named(name, colours));
        } else if text.eq_ignore_ascii_case(SOURCE) {
            return Ok(Self::Source);
        }
        let wrong = |fault: String| Error::Usage(format!("{fault}; choose {}", Self::choices()));
        let parts: Vec<&str> =
            text.split(',').map(str::trim).filter(|part| !part.is_empty()).collect();
        let colour = |part: &&str| parse_colour(part).ok_or_else(|| format!("'{part}'"));
        match parts.iter().map(colour).collect::<Result<Vec<_>, _>>() {
            Ok(colours) if (1..=MOST_COLOURS).contains(&colours.len()) => Ok(Self::Own(colours)),
            Ok(colours) => Err(wrong(format!(
                "a palette has from 1 to {MOST_COLOURS} colours, not {}",
                colours.len()
            ))),
            Err(part) if parts.len() > 1 => Err(wrong(format!("{part} is not a hex colour"))),
            Err(part) => Err(wrong(format!("there is no palette {part}"))),
        }
    }
}

impl fmt::Display for Palette {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Named(name, _) => f.write_str(name),
            Self::Source => f.write_str(SOURCE),
            Self::Own(colours) => {
                let hex = colours.iter().map(|[r, g, b]| format!("#{r:02x}{g:02x}{b:02x}"));
                f.write_str(&hex.collect::<Vec<_>>().join(","))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_colours_are_read_as_people_type_them() {
        let pigments = |text: &str| text.parse::<Palette>().unwrap().pigments();
        assert_eq!(pigments("Source"), None);
        assert_eq!(pigments(" SEPIA").map(|set| set.len()), Some(1));
        let own = " #FF0080, 0a0b0c ,#1aF,";
        assert_eq!(pigments(own), Some(vec![[255, 0, 128], [10, 11, 12], [0x11, 0xaa, 0xff]]));
        assert_eq!(own.parse::<Palette>().unwrap().to_string(), "#ff0080,#0a0b0c,#11aaff");
    }

    #[test]
    fn a_bad_palette_is_told_the_choices() {
        for (text, fault) in [
            ("bad", "there is no palette 'bad'"),
            ("+12345", "there is no palette '+12345'"),
            ("ééé", "there is no palette 'ééé'"),
            ("ff0000,red", "'red' is not a hex colour"),
            ("", "a palette has from 1 to 12 colours, not 0"),
            (&"ff0000,".repeat(13), "a palette has from 1 to 12 colours, not 13"),
        ] {
            let said = text.parse::<Palette>().unwrap_err().to_string();
            assert!(said.starts_with(&format!("{fault}; choose classic, earth")), "{said}");
        }
    }
}
