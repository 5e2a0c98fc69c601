//! The parameters, and what they mean to the library. Projects store them by name or by place, so
//! neither ever changes.

use std::borrow::Cow;
use std::ffi::CStr;

use kuwahara::{Matte, Painter, Result, Style};

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Switch(bool),
    /// From 0 to 1, as frei0r has all numbers.
    Number(f64),
    Text(Cow<'static, CStr>),
}

pub struct Parameter {
    pub name: &'static CStr,
    pub default: Value,
    pub help: &'static CStr,
}

macro_rules! parameters {
    ($($place:ident: $name:literal = $default:expr, $help:literal;)+) => {
        #[derive(Clone, Copy)]
        enum Place { $($place),+ }

        pub const PARAMETERS: &[Parameter] =
            &[$(Parameter { name: $name, default: $default, help: $help }),+];
    };
}

const fn text(text: &'static CStr) -> Value {
    Value::Text(Cow::Borrowed(text))
}

parameters! {
    Style: c"style" = text(c"watercolor"), c"A built-in style, or the path of a .toml style file";
    Palette: c"palette" = text(c"auto"), c"A palette's name, hex colours, or auto for the style's own";
    Strength: c"strength" = Value::Number(1.0), c"From 0, the footage, to 1, the painting";
    Brush: c"brush" = Value::Number(0.5), c"The brush size: 0.5 is the style's own, 0 a quarter of it, and 1 four times";
    Progress: c"progress" = Value::Number(1.0), c"From 0, bare paper, to 1, the whole painting";
    Focus: c"focus" = Value::Switch(false), c"Put the fine brush at focus_x and focus_y, and loosen the rest";
    FocusX: c"focus_x" = Value::Number(0.5), c"From the left edge to the right";
    FocusY: c"focus_y" = Value::Number(0.5), c"From the top edge to the bottom";
    Steadiness: c"steadiness" = Value::Number(1.0), c"A share of the style's own; at 0 each frame is painted alone";
}

#[derive(Clone, PartialEq)]
pub struct Values(Vec<Value>);

impl Default for Values {
    fn default() -> Self {
        Self(PARAMETERS.iter().map(|parameter| parameter.default.clone()).collect())
    }
}

impl Values {
    pub fn get(&self, index: usize) -> Option<&Value> {
        self.0.get(index)
    }

    /// Numbers are brought into range, since an editor's curves overshoot.
    pub fn set(&mut self, index: usize, value: Value) {
        let value = match value {
            Value::Number(number) if number.is_nan() => PARAMETERS[index].default.clone(),
            Value::Number(number) => Value::Number(number.clamp(0.0, 1.0)),
            Value::Text(text) if text.is_empty() => PARAMETERS[index].default.clone(),
            other => other,
        };
        // A text that the host has been given must stay where it is.
        if self.0[index] != value {
            self.0[index] = value;
        }
    }

    fn number(&self, place: Place) -> f64 {
        match self.0[place as usize] {
            Value::Number(number) => number,
            Value::Switch(on) => on.into(),
            Value::Text(_) => unreachable!("it is read as a number"),
        }
    }

    fn text(&self, place: Place) -> Cow<'_, str> {
        let Value::Text(text) = &self.0[place as usize] else { unreachable!("it is read as text") };
        text.to_string_lossy()
    }

    /// Whether [`style`](Self::style) would give the same for both.
    pub fn has_style_of(&self, other: &Self) -> bool {
        let places = [Place::Style, Place::Palette, Place::Brush, Place::Steadiness];
        places.iter().all(|&place| self.0[place as usize] == other.0[place as usize])
    }

    /// frei0r has no way to refuse a value, so what is wrong is passed to `complain` and left out.
    pub fn style(&self, mut complain: impl FnMut(kuwahara::Error)) -> Style {
        let name = self.text(Place::Style);
        let found = if name.ends_with(".toml") { Style::load(&*name) } else { Style::named(&name) };
        let mut style = found.map_err(&mut complain).unwrap_or_default();
        let palette = self.text(Place::Palette);
        if !palette.eq_ignore_ascii_case("auto") {
            style.set("palette", &palette).unwrap_or_else(&mut complain);
        }
        // A filter refuses a radius that is too large for it, and then the largest must do.
        let (radius, wanted) = (style.get("radius"), 16f64.powf(self.number(Place::Brush) - 0.5));
        let mut factors =
            std::iter::successors(Some(wanted), |own| (*own > 1.0).then(|| own * 0.95));
        if let Some(radius) = radius.filter(|_| wanted != 1.0) {
            factors.any(|factor| style.set("radius", &scaled(&radius, factor)).is_ok());
        }
        let steadiness = style.number("steadiness").unwrap_or(0.0) * self.number(Place::Steadiness);
        style.set_number("steadiness", steadiness).unwrap_or_else(complain);
        style
    }

    /// Sets what may change from frame to frame without starting the paint afresh.
    pub fn direct(&self, painter: &mut Painter) -> Result<()> {
        let [strength, progress, focus, x, y] =
            [Place::Strength, Place::Progress, Place::Focus, Place::FocusX, Place::FocusY]
                .map(|place| self.number(place) as f32);
        painter.set_focus((focus > 0.0).then(|| Matte::spot(x, y)).transpose()?);
        painter.set_strength(strength)?;
        painter.set_progress(progress)
    }
}

/// A radius like `4` or `8x2`, times `factor`.
fn scaled(radius: &str, factor: f64) -> String {
    let each = radius.split('x').filter_map(|own| own.parse::<f64>().ok());
    Vec::from_iter(each.map(|own| (own * factor).round().max(own.min(1.0)).to_string())).join("x")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The style, and the complaints.
    fn style_with(changes: &[(Place, Value)]) -> (Style, Vec<String>) {
        let (mut values, mut said) = (Values::default(), Vec::new());
        changes.iter().for_each(|(place, value)| values.set(*place as usize, value.clone()));
        (values.style(|error| said.push(error.to_string())), said)
    }

    #[test]
    fn the_defaults_give_each_style_as_it_is() {
        assert_eq!(style_with(&[]), (Style::default(), vec![]));
        for (name, _) in Style::built_in() {
            let value = Value::Text(std::ffi::CString::new(name).unwrap().into());
            assert_eq!(style_with(&[(Place::Style, value)]), (Style::named(name).unwrap(), vec![]));
        }
    }

    #[test]
    fn the_brush_scales_the_radius() {
        let own = Style::named("wash").unwrap().number("radius").unwrap();
        for (brush, factor) in [(0.75, 2.0), (7.0, 4.0), (f64::NAN, 1.0), (0.25, 0.5)] {
            let changes = [(Place::Style, text(c"wash")), (Place::Brush, Value::Number(brush))];
            assert_eq!(style_with(&changes).0.number("radius"), Some((own * factor).round()));
        }
        assert_eq!(scaled("8x1", 0.25), "2x1");
    }

    #[test]
    fn a_wrong_name_is_complained_of_and_the_rest_still_applies() {
        let (style, said) =
            style_with(&[(Place::Style, text(c"fresco")), (Place::Palette, text(c"sepia"))]);
        assert_eq!(style.get("palette").as_deref(), Some("sepia"));
        assert!(said.len() == 1 && said[0].contains("fresco"), "{said:?}");
    }
}
