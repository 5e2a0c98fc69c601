//! The settings of the paint, in one table that style files, flags and the manual all follow.

use std::ops::RangeInclusive;

/// A number that sets one effect. At 0 the effect is absent.
pub(crate) struct Effect {
    pub name: &'static str,
    pub help: &'static str,
    pub range: RangeInclusive<f32>,
    pub field: fn(&mut Effects) -> &mut f32,
}

macro_rules! effects {
    ($($name:ident: $range:expr, $help:literal;)+) => {
        #[derive(Debug, Clone, Copy, Default, PartialEq)]
        pub(crate) struct Effects {
            $(pub $name: f32,)+
        }

        pub(crate) const EFFECTS: &[Effect] = &[$(Effect {
            name: stringify!($name),
            help: $help,
            range: $range,
            field: |effects| &mut effects.$name,
        },)+];
    };
}

effects! {
    detail: 0.0..=1.0, "A finer brush for faces, lettering and other small things";
    looseness: 0.0..=1.0, "Plain areas melt into one even wash";
    contrast: 0.0..=2.0, "Shapes stand out from what surrounds them";
    dilution: 0.0..=1.0, "Water in the paint: lighter and more transparent";
    vividness: -1.0..=2.0, "Stronger colour; -1 is monochrome";
    shadows: 0.0..=2.0, "Shadows turn blue-violet instead of grey";
    bleed: 0.0..=1.0, "Hues run into each other where the paper is wet";
    glazes: 0.0..=1.0, "Tone builds up in layers, each with a dried rim";
    crispness: 0.0..=1.0, "Washes end in a hard, slightly ragged edge";
    edges: 0.0..=2.0, "Pigment gathers at the edge of a wash";
    drift: 0.0..=2.0, "Pigment lies unevenly, as the water carried it";
    blooms: 0.0..=2.0, "Backruns: pale patches with frilled edges";
    granulation: 0.0..=2.0, "Pigment settles in the paper's hollows";
    wobble: 0.0..=2.0, "Contours waver like a hand's";
    highlights: 0.0..=2.0, "The lightest tones are left as bare paper";
    gaps: 0.0..=1.0, "Slivers of bare paper between washes";
    pencil: 0.0..=1.0, "A light, grainy line along contours";
    ink: 0.0..=1.0, "A dark line along contours";
    strokes: 0.0..=2.0, "Bristle marks that follow the forms";
    paper: 0.0..=2.0, "The relief of the paper";
    canvas: 0.0..=2.0, "The weave of a canvas";
    tint: 0.0..=3.0, "The cream colour of the paper";
    border: 0.0..=2.0, "A ragged, unpainted margin";
}
