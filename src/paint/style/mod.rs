//! A style: which filter, which paint over it, and how steady.

mod built_in;
mod effects;
mod effort;
mod file;
mod palette;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use crate::error::{Error, Result, one_of};
use crate::filter::{Filter, Kind, within};
pub(super) use effects::{EFFECTS, Effects};
pub(crate) use effort::Effort;
pub(super) use palette::Palette;

const STEADINESS: RangeInclusive<f32> = 0.0..=1.0;

/// How pictures are painted: a built-in style, one from a file, or a filter alone.
///
/// ```
/// use kuwahara::Style;
///
/// let mut style = Style::named("watercolor")?;
/// style.set("filter", "generalized")?;
/// style.set_number("granulation", 1.5)?;
/// assert_eq!(style.number("granulation"), Some(1.5));
/// assert!(style.set("granulation", "100").is_err());
/// assert_eq!(Style::from_toml(&style.to_toml())?, style);
/// # Ok::<(), kuwahara::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Style {
    pub(crate) filter: Option<Filter>,
    /// `None` for a filter alone.
    pub(super) paint: Option<Paint>,
    pub(super) steadiness: f32,
    pub(super) seed: u32,
    former: Former,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Paint {
    pub medium: Medium,
    pub effects: Effects,
}

/// A technique, with the settings that only it has.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Medium {
    Glaze { palette: Palette, effort: Effort },
    Wash,
}

impl Medium {
    fn all() -> [Self; 2] {
        [Self::Glaze { palette: Palette::default(), effort: Effort::Auto }, Self::Wash]
    }

    /// The value of `technique` in a style file.
    fn name(&self) -> &'static str {
        match self {
            Self::Glaze { .. } => "glaze",
            Self::Wash => "wash",
        }
    }
}

/// See [`Style::former`]. It has no part in how a style paints, so none in comparing styles.
#[derive(Clone, Default)]
struct Former(Option<Box<Style>>);

impl PartialEq for Former {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Former {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("..")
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
        Self { filter: None, paint: None, steadiness: 0.0, seed: 0, former: Former::default() }
    }

    /// The name and a one-line description of everything that [`set`](Self::set) takes.
    pub fn settings() -> impl Iterator<Item = (&'static str, String)> {
        let ranged = |help: &str, range: &RangeInclusive<f32>| {
            format!("{help} ({} to {})", range.start(), range.end())
        };
        let filters = one_of(Kind::ALL.iter().map(|kind| kind.name()).chain(["none"]));
        let radius = "The brush size, N or XxY: in pixels, or under paint by the frame's area, \
                      where 1 is 4 pixels of 1080p";
        let general = [
            ("filter", format!("The Kuwahara filter: {filters}")),
            ("radius", radius.into()),
            ("guide", "Whose spread chooses a window: luma, value, rgb or channel".into()),
            ("sharpness", ranged("How strongly the calmest sector wins", &Filter::SHARPNESS)),
            (
                "eccentricity",
                ranged("How far the brush stretches along edges", &Filter::ECCENTRICITY),
            ),
            ("uniformity", ranged("How smoothly the brush turns", &Filter::UNIFORMITY)),
            ("steadiness", ranged("How firmly still things hold still", &STEADINESS)),
            ("seed", "Which sheet of paper: a whole number from 0".into()),
            ("palette", format!("The pigments: {}", Palette::choices())),
            ("effort", format!("Less is quicker and coarser: {}", Effort::choices())),
        ];
        general.into_iter().chain(EFFECTS.iter().map(move |e| (e.name, ranged(e.help, &e.range))))
    }

    /// Changes one setting, given as in a style file or a flag, in any letter case. A new `filter`
    /// keeps those of the old one's settings that apply to it.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if there is no such setting, if it does not apply, or if the value is not
    /// allowed. The style is then unchanged.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        self.change(&name.to_ascii_lowercase(), value)?;
        self.former.0.take_if(|former| former.set(name, value).is_err());
        Ok(())
    }

    fn change(&mut self, name: &str, value: &str) -> Result<()> {
        let wrong = |wanted: &str| Error::Usage(format!("{name} must be {wanted}, not '{value}'"));
        let number = |range: RangeInclusive<f32>| {
            let wanted = format!("a number from {} to {}", range.start(), range.end());
            within(name, value.parse().map_err(|_| wrong(&wanted))?, range)
        };
        let filter = self.filter.ok_or_else(|| Error::Usage(format!("{name} needs a filter")));
        let unpainted =
            || Error::Usage(format!("{name} applies to a style, not to a filter alone"));
        match name {
            "filter" if value.eq_ignore_ascii_case("none") => self.filter = None,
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
                self.paint.as_ref().ok_or_else(unpainted)?;
                self.seed =
                    value.parse().map_err(|_| wrong("a whole number from 0 to 4294967295"))?;
            }
            "palette" | "effort" => match &mut self.paint.as_mut().ok_or_else(unpainted)?.medium {
                Medium::Glaze { palette, .. } if name == "palette" => *palette = value.parse()?,
                Medium::Glaze { effort, .. } => *effort = value.parse()?,
                Medium::Wash => {
                    return Err(Error::Usage(format!(
                        "{name} applies to styles of the glaze technique, \
                         such as watercolor, and this one is of the wash technique"
                    )));
                }
            },
            _ => {
                let Some(effect) = EFFECTS.iter().find(|effect| effect.name == name) else {
                    let names = one_of(Self::settings().map(|setting| setting.0));
                    return Err(Error::Usage(format!(
                        "there is no setting '{name}'; choose {names}"
                    )));
                };
                let effects = &mut self.paint.as_mut().ok_or_else(unpainted)?.effects;
                *(effect.field)(effects) = number(effect.range.clone())?;
            }
        }
        Ok(())
    }

    /// A setting's value in the form that [`set`](Self::set) takes, or `None` if it does not apply.
    pub fn get(&self, name: &str) -> Option<String> {
        Some(match &*name.to_ascii_lowercase() {
            "filter" => self.filter.map_or("none", |filter| filter.kind.name()).into(),
            "radius" => match self.filter?.radius {
                (x, y) if x == y => x.to_string(),
                (x, y) => format!("{x}x{y}"),
            },
            "guide" => self.filter?.guide()?.to_string(),
            "sharpness" => self.filter?.sharpness()?.to_string(),
            "eccentricity" => self.filter?.eccentricity()?.to_string(),
            "uniformity" => self.filter?.uniformity()?.to_string(),
            "steadiness" => self.steadiness.to_string(),
            "seed" => self.has_paint().then_some(self.seed)?.to_string(),
            "palette" => match self.medium()? {
                Medium::Glaze { palette, .. } => palette.to_string(),
                Medium::Wash => return None,
            },
            "effort" => self.effort()?.to_string(),
            name => {
                let mut effects = self.paint.as_ref()?.effects;
                (EFFECTS.iter().find(|effect| effect.name == name)?.field)(&mut effects).to_string()
            }
        })
    }

    /// Changes one setting to a number.
    ///
    /// # Errors
    ///
    /// As for [`set`](Self::set).
    pub fn set_number(&mut self, name: &str, value: impl Into<f64>) -> Result<()> {
        self.set(name, &value.into().to_string())
    }

    /// A setting's value, or `None` if it does not apply or is not one number.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.parse().ok()
    }

    /// Whether there is paint over the filter.
    pub(crate) fn has_paint(&self) -> bool {
        self.paint.is_some()
    }

    /// `None` unless the technique has levels of effort.
    pub(crate) fn effort(&self) -> Option<Effort> {
        match self.medium()? {
            Medium::Glaze { effort, .. } => Some(*effort),
            Medium::Wash => None,
        }
    }

    pub(super) fn medium(&self) -> Option<&Medium> {
        self.paint.as_ref().map(|paint| &paint.medium)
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
