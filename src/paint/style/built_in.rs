//! The styles that have names.

use super::{Effects, Medium, Paint, Style};
use crate::error::{Error, Result, one_of};

struct BuiltIn {
    name: &'static str,
    /// A style file, in which an effect that is left out is 0. Its first line describes it.
    text: &'static str,
    /// What the name meant when styles were of version 1. These files never change.
    former: &'static str,
}

macro_rules! built_in {
    ($name:literal, $former:literal) => {
        BuiltIn {
            name: $name,
            text: include_str!(concat!("built_in/", $name, ".toml")),
            former: include_str!(concat!("built_in/", $former, ".toml")),
        }
    };
}

/// The default first.
const BUILT_IN: [BuiltIn; 6] = [
    built_in!("watercolor", "wash"),
    built_in!("wet", "version_1/wet"),
    built_in!("ink", "version_1/ink"),
    built_in!("gouache", "version_1/gouache"),
    built_in!("oil", "version_1/oil"),
    built_in!("wash", "wash"),
];

fn clear_water(medium: Medium) -> Style {
    Style { paint: Some(Paint { medium, effects: Effects::default() }), ..Style::unpainted() }
}

impl Default for Style {
    /// The watercolor.
    fn default() -> Self {
        Self::named(BUILT_IN[0].name).expect("the built-in styles are tested")
    }
}

impl Style {
    /// The name and a one-line description of each built-in style, the default first.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        BUILT_IN.iter().map(|style| {
            (style.name, style.text.lines().next().unwrap_or("").trim_start_matches("# "))
        })
    }

    /// A built-in style, by its name in any letter case.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if there is none of that name.
    pub fn named(name: &str) -> Result<Self> {
        let Some(found) = BUILT_IN.iter().find(|style| style.name.eq_ignore_ascii_case(name))
        else {
            let names = one_of(BUILT_IN.iter().map(|style| style.name));
            return Err(Error::Usage(format!("there is no style '{name}'; choose {names}")));
        };
        let mut style = Self::parse(found.text, clear_water)?;
        let former = Self::parse(found.former, clear_water)?;
        style.former.0 = (former != style).then(|| Box::new(former));
        Ok(style)
    }

    /// What a file starts from, once its technique is known.
    pub(super) fn default_in(medium: Medium) -> Self {
        let mut style = match medium {
            Medium::Wash => Self::named("wash").expect("the built-in styles are tested"),
            Medium::Glaze { .. } => Self::default(),
        };
        if let Some(paint) = style.paint.as_mut().filter(|own| own.medium.name() != medium.name()) {
            paint.medium = medium;
        }
        Self { former: Default::default(), ..style }
    }

    /// What the same name and the same changes gave before the name took on another look. Stored
    /// work that has this style was asked for in the same words.
    pub(crate) fn former(&self) -> Option<&Self> {
        self.former.0.as_deref()
    }
}
