//! Fitting any set of channels into a layout that encoders take, so that each is still heard.

/// The layouts that every encoder used here takes, by their number of channels.
const LAYOUTS: [&str; 8] = ["mono", "stereo", "3.0", "5.0", "5.0", "5.1", "7.1", "7.1"];

/// The speakers that FFmpeg's resampler mixes. It drops any other without a word.
const SPEAKERS: [&str; 11] = ["FL", "FR", "FC", "LFE", "BL", "BR", "FLC", "FRC", "BC", "SL", "SR"];

/// Channels by FFmpeg's names for them. Without a layout, each name is empty.
pub struct Channels(pub Vec<String>);

impl Channels {
    /// Whether the resampler places them all. It guesses at up to eight that have no names.
    pub fn are_usual(&self) -> bool {
        let places: Option<Vec<usize>> =
            self.0.iter().map(|name| SPEAKERS.iter().position(|own| own == name)).collect();
        self.0.len() <= LAYOUTS.len()
            && (self.0.iter().all(String::is_empty)
                || places.is_some_and(|places| places.is_sorted_by(|a, b| a < b)))
    }

    /// The layout for an encoder that takes `most` channels.
    pub fn layout(&self, most: usize) -> &'static str {
        let count = if self.are_usual() { self.0.len() } else { self.0.len().min(2) };
        LAYOUTS[count.clamp(1, most.min(LAYOUTS.len())) - 1]
    }

    /// A filter that mixes them to stereo, without clipping.
    pub fn stereo_mix(&self) -> String {
        let (mut left, mut right) = (String::new(), String::new());
        for (index, name) in self.0.iter().enumerate() {
            let (to_left, to_right) = match &**name {
                // Two microphones that face left and right: the whole sound, and its left less its right.
                "AMBI0" => ("+", "+"),
                "AMBI1" => ("+", "-"),
                _ if name.starts_with("AMBI") => ("", ""),
                _ if name == "FLC" || name.ends_with('L') => ("+", ""),
                _ if name == "FRC" || name.ends_with('R') => ("", "+"),
                _ if name.ends_with('C') || name.starts_with("LFE") => ("+", "+"),
                // Recorders number their channels in stereo pairs.
                _ if index % 2 == 0 => ("+", ""),
                _ => ("", "+"),
            };
            for (side, sign) in [(&mut left, to_left), (&mut right, to_right)] {
                if !sign.is_empty() {
                    *side += &format!("{sign}c{index}");
                }
            }
        }
        let [left, right] = [(&left, &right), (&right, &left)]
            .map(|(own, other)| if own.is_empty() { other } else { own }.trim_start_matches('+'));
        format!("pan=stereo|c0<{left}|c1<{right}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn channels(names: &str) -> Channels {
        Channels(names.split('+').map(String::from).collect())
    }

    #[test]
    fn only_what_the_resampler_places_keeps_its_layout() {
        for (names, layout) in [
            ("FC", "mono"),
            ("FL+FR+FC+LFE+SL+SR", "5.1"),
            ("+++++", "5.1"),
            ("+++++++++", "stereo"),
            ("FL+FR+FC+LFE+TFL+TFR", "stereo"),
            ("FR+FL+FC", "stereo"),
            ("AMBI0+AMBI1+AMBI2+AMBI3", "stereo"),
        ] {
            assert_eq!(channels(names).layout(8), layout, "{names}");
        }
    }

    #[test]
    fn each_channel_goes_to_its_own_side() {
        for (names, mix) in [
            ("FR+FL+FC+TFL", "c0<c1+c2+c3|c1<c0+c2"),
            ("AMBI0+AMBI1+AMBI2+AMBI3+FL+FR", "c0<c0+c1+c4|c1<c0-c1+c5"),
            ("++", "c0<c0+c2|c1<c1"),
            ("TFL", "c0<c0|c1<c0"),
        ] {
            assert_eq!(channels(names).stereo_mix(), format!("pan=stereo|{mix}"));
        }
    }
}
