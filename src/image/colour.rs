//! The affine maps between a picture's samples and red, green and blue in 0..1.

pub(crate) use super::picture::Matrix;
use super::{Layout, Model};

impl Matrix {
    pub const BT601: Self = Self::new(0.299, 0.114);
    pub const BT709: Self = Self::new(0.2126, 0.0722);
    pub const BT2020: Self = Self::new(0.2627, 0.0593);

    const fn new(red: f32, blue: f32) -> Self {
        Self { red, blue }
    }
}

/// Each output is three factors and an offset.
pub(crate) type Affine = [[f32; 4]; 3];

/// From red, green and blue to the samples of `layout`. Grey is the first output.
pub(crate) fn from_rgb(layout: &Layout) -> Affine {
    let peak = layout.peak() as f32;
    let row = |[r, g, b]: [f32; 3], scale: f32, offset| [r * scale, g * scale, b * scale, offset];
    let Model::Yuv { matrix: Matrix { red, blue }, full_range, .. } = layout.model else {
        return match layout.model {
            Model::Grey => [row([0.299, 0.587, 0.114], peak, 0.0); 3],
            _ => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|c| row(c, peak, 0.0)),
        };
    };
    let green = 1.0 - red - blue;
    let unit = (peak + 1.0) / 256.0;
    let (black, luma, chroma) = match full_range {
        true => (0.0, peak, peak),
        false => (16.0 * unit, 219.0 * unit, 224.0 * unit),
    };
    let zero = 128.0 * unit;
    [
        row([red, green, blue], luma, black),
        row([-red, -green, 1.0 - blue], chroma * 0.5 / (1.0 - blue), zero),
        row([1.0 - red, -green, -blue], chroma * 0.5 / (1.0 - red), zero),
    ]
}

/// From the samples of `layout` to red, green and blue. A grey sample is given three times.
pub(crate) fn to_rgb(layout: &Layout) -> Affine {
    if layout.model == Model::Grey {
        return [[1.0 / layout.peak() as f32, 0.0, 0.0, 0.0]; 3];
    }
    let m = from_rgb(layout).map(|row| row.map(f64::from));
    let cofactor = |row: usize, column: usize| {
        let at = |down: usize, right: usize| m[(row + down) % 3][(column + right) % 3];
        at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1)
    };
    let determinant: f64 = (0..3).map(|column| m[0][column] * cofactor(0, column)).sum();
    [0, 1, 2].map(|row| {
        let [a, b, c] = [0, 1, 2].map(|column| cofactor(column, row) / determinant);
        [a, b, c, -(a * m[0][3] + b * m[1][3] + c * m[2][3])].map(|factor| factor as f32)
    })
}

#[inline(always)]
pub(crate) fn apply(row: [f32; 4], [a, b, c]: [f32; 3]) -> f32 {
    row[0] * a + row[1] * b + row[2] * c + row[3]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn red_has_its_published_values_and_maps_back() {
        for (matrix, full_range, depth, expected) in [
            (Matrix::BT709, false, 8, [63.0, 102.0, 240.0]),
            (Matrix::BT601, false, 8, [81.0, 90.0, 240.0]),
            (Matrix::BT2020, false, 10, [294.0, 387.0, 960.0]),
            (Matrix::BT601, true, 8, [76.0, 85.0, 256.0]),
        ] {
            let model = Model::Yuv { shift: (0, 0), matrix, full_range };
            let layout = Layout { width: 1, height: 1, model, depth, alpha: false };
            let red = from_rgb(&layout).map(|row| apply(row, [1.0, 0.0, 0.0]));
            assert_eq!(red.map(f32::round), expected);
            let back = to_rgb(&layout).map(|row| (apply(row, red) * 1e4).round());
            assert_eq!(back, [1e4, 0.0, 0.0]);
        }
    }
}
