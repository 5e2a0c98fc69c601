//! A style: which filter, which paint over it, and how steady.

mod effects;
mod file;

use std::ops::RangeInclusive;

use crate::error::{Error, Result, one_of};
use crate::filter::{Filter, Kind, within};
pub(super) use effects::{EFFECTS, Effects};

const BUILT_IN: [(&str, &str); 5] = [
    ("watercolor", include_str!("built_in/watercolor.toml")),
    ("wet", include_str!("built_in/wet.toml")),
    ("ink", include_str!("built_in/ink.toml")),
    ("gouache", include_str!("built_in/gouache.toml")),
    ("oil", include_str!("built_in/oil.toml")),
];

const STEADINESS: RangeInclusive<f32> = 0.0..=1.0;

/// How pictures are painted: a built-in style, one from a file, or a filter alone.
///
/// ```
/// use kuwahara::Style;
///
/// let mut style = Style::named("watercolor")?;
/// style.set("granulation", "1.5")?;
/// assert!(style.set("granulation", "100").is_err());
/// assert_eq!(Style::from_toml(&style.to_toml())?, style);
/// # Ok::<(), kuwahara::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Style {
    pub(crate) filter: Option<Filter>,
    /// `None` for a filter alone.
    pub(super) effects: Option<Effects>,
    pub(super) steadiness: f32,
    pub(super) seed: u32,
}

impl Default for Style {
    /// The watercolor.
    fn default() -> Self {
        Self::named(BUILT_IN[0].0).expect("the built-in styles are tested")
    }
}

impl From<Filter> for Style {
    /// The filter alone, at the picture's own size, with no paint and no steadying.
    fn from(filter: Filter) -> Self {
        Self { filter: Some(filter), ..Self::unpainted() }
    }
}

impl Style {
    /// Leaves pictures as they are.
    pub fn unpainted() -> Self {
        Self { filter: None, effects: None, steadiness: 0.0, seed: 0 }
    }

    /// The name and a one-line description of each built-in style, the default first.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        let summary =
            |text: &'static str| text.lines().next().unwrap_or("").trim_start_matches("# ");
        BUILT_IN.into_iter().map(move |(name, text)| (name, summary(text)))
    }

    /// A built-in style.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if there is none of that name.
    pub fn named(name: &str) -> Result<Self> {
        let Some((_, text)) = BUILT_IN.iter().find(|style| style.0 == name) else {
            let names = one_of(BUILT_IN.map(|style| style.0));
            return Err(Error::Usage(format!("there is no style '{name}'; choose {names}")));
        };
        Self { effects: Some(Effects::default()), ..Self::unpainted() }.amended(text)
    }

    /// The name and a one-line description of everything that [`set`](Self::set) takes.
    pub fn settings() -> impl Iterator<Item = (&'static str, String)> {
        let ranged = |help: &str, range: &RangeInclusive<f32>| {
            format!("{help} ({} to {})", range.start(), range.end())
        };
        let filters = one_of(Kind::ALL.iter().map(|kind| kind.name()).chain(["none"]));
        let general = [
            ("filter", format!("The Kuwahara filter: {filters}")),
            (
                "radius",
                "The brush size, N or XxY: in pixels, or under paint in 270ths of the height"
                    .into(),
            ),
            ("guide", "Whose spread chooses a window: luma, value, rgb or channel".into()),
            ("sharpness", ranged("How strongly the calmest sector wins", &Filter::SHARPNESS)),
            (
                "eccentricity",
                ranged("How far the brush stretches along edges", &Filter::ECCENTRICITY),
            ),
            ("uniformity", ranged("How smoothly the brush turns", &Filter::UNIFORMITY)),
            ("steadiness", ranged("How firmly still things hold still", &STEADINESS)),
            ("seed", "Which sheet of paper: a whole number from 0".into()),
        ];
        general.into_iter().chain(EFFECTS.iter().map(move |e| (e.name, ranged(e.help, &e.range))))
    }

    /// Changes one setting, given as in a style file or a flag. A new `filter` keeps those of the
    /// old one's settings that apply to it.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if there is no such setting, if it does not apply, or if the value is not
    /// allowed. The style is then unchanged.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let wrong = |wanted: &str| Error::Usage(format!("{name} must be {wanted}, not '{value}'"));
        let number = |range: RangeInclusive<f32>| {
            let wanted = format!("a number from {} to {}", range.start(), range.end());
            within(name, value.parse().map_err(|_| wrong(&wanted))?, range)
        };
        let filter = self.filter.ok_or_else(|| Error::Usage(format!("{name} needs a filter")));
        let unpainted =
            || Error::Usage(format!("{name} applies to a style, not to a filter alone"));
        match name {
            "filter" if value == "none" => self.filter = None,
            "filter" => self.filter = Some(inherit(value.parse()?, self.filter)),
            "radius" => {
                let (x, y) = value.split_once(['x', 'X']).unwrap_or((value, value));
                let whole =
                    |text: &str| text.parse().map_err(|_| wrong("a whole number, or two like 8x2"));
                self.filter = Some(filter?.with_radii(whole(x)?, whole(y)?)?);
            }
            "guide" => self.filter = Some(filter?.with_guide(value.parse()?)?),
            "sharpness" => self.filter = Some(filter?.with_sharpness(number(Filter::SHARPNESS)?)?),
            "eccentricity" => {
                self.filter = Some(filter?.with_eccentricity(number(Filter::ECCENTRICITY)?)?);
            }
            "uniformity" => {
                self.filter = Some(filter?.with_uniformity(number(Filter::UNIFORMITY)?)?);
            }
            "steadiness" => self.steadiness = number(STEADINESS)?,
            "seed" => {
                self.effects.ok_or_else(unpainted)?;
                self.seed =
                    value.parse().map_err(|_| wrong("a whole number from 0 to 4294967295"))?;
            }
            _ => {
                let Some(effect) = EFFECTS.iter().find(|effect| effect.name == name) else {
                    let names = one_of(Self::settings().map(|setting| setting.0));
                    return Err(Error::Usage(format!(
                        "there is no setting '{name}'; choose {names}"
                    )));
                };
                let effects = self.effects.as_mut().ok_or_else(unpainted)?;
                *(effect.field)(effects) = number(effect.range.clone())?;
            }
        }
        Ok(())
    }

    /// A setting's value in the form that [`set`](Self::set) takes, or `None` if it does not apply.
    pub fn get(&self, name: &str) -> Option<String> {
        let filter = |applies: fn(Kind) -> bool| self.filter.filter(|filter| applies(filter.kind));
        Some(match name {
            "filter" => self.filter.map_or("none", |filter| filter.kind.name()).into(),
            "radius" => match self.filter?.radius {
                (x, y) if x == y => x.to_string(),
                (x, y) => format!("{x}x{y}"),
            },
            "guide" => filter(|kind| !kind.blends_sectors())?.guide.to_string(),
            "sharpness" => filter(Kind::blends_sectors)?.sharpness.to_string(),
            "eccentricity" => filter(|kind| kind == Kind::Anisotropic)?.eccentricity.to_string(),
            "uniformity" => filter(|kind| kind == Kind::Anisotropic)?.uniformity.to_string(),
            "steadiness" => self.steadiness.to_string(),
            "seed" => self.effects.map(|_| self.seed)?.to_string(),
            _ => (EFFECTS.iter().find(|e| e.name == name)?.field)(&mut self.effects?).to_string(),
        })
    }

    /// Whether there is paint over the filter.
    pub(crate) fn has_paint(&self) -> bool {
        self.effects.is_some()
    }

    /// How many earlier frames a frame depends on.
    pub(crate) fn history(&self) -> usize {
        super::steady::history(self.steadiness)
    }
}

fn inherit(kind: Kind, old: Option<Filter>) -> Filter {
    let mut new = Filter::new(kind);
    let Some(old) = old else { return new };
    if old.kind == kind {
        return old;
    }
    let [x, y] = [old.radius.0, old.radius.1].map(|r| (r as u32).min(kind.max_radius()));
    new = new.with_radii(x, y).or(new.with_radius(x)).unwrap_or(new);
    new.with_sharpness(old.sharpness).unwrap_or(new)
}
