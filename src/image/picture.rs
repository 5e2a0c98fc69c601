//! Planar pictures, borrowed or owned.

use super::Depth;

/// The shares of red and blue in luma.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Matrix {
    pub red: f32,
    pub blue: f32,
}

/// What a picture's colour planes mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Model {
    Grey,
    /// Red, green and blue, in that order.
    Rgb,
    /// Chroma is halved along each axis whose shift is 1.
    Yuv {
        shift: (u32, u32),
        matrix: Matrix,
        full_range: bool,
    },
}

/// The size and meaning of a picture's planes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Layout {
    pub width: usize,
    pub height: usize,
    pub model: Model,
    /// The bits in use, counted from the lowest.
    pub depth: u32,
    /// Whether an alpha plane follows the colour planes.
    pub alpha: bool,
}

impl Layout {
    pub fn colours(&self) -> usize {
        if self.model == Model::Grey { 1 } else { 3 }
    }

    pub fn planes(&self) -> usize {
        self.colours() + usize::from(self.alpha)
    }

    /// The samples in all planes.
    pub fn samples(&self) -> usize {
        (0..self.planes()).map(|plane| self.plane_size(plane)).map(|(w, h)| w * h).sum()
    }

    pub fn peak(&self) -> u32 {
        (1 << self.depth) - 1
    }

    pub fn shift(&self, plane: usize) -> (u32, u32) {
        match (self.model, plane) {
            (Model::Yuv { shift, .. }, 1 | 2) => shift,
            _ => (0, 0),
        }
    }

    pub fn plane_size(&self, plane: usize) -> (usize, usize) {
        let (x, y) = self.shift(plane);
        (self.width.div_ceil(1 << x), self.height.div_ceil(1 << y))
    }

    /// One plane of this picture, taken as a grey picture of its own.
    pub fn single(&self, plane: usize) -> Self {
        let (width, height) = self.plane_size(plane);
        Self { width, height, model: Model::Grey, alpha: false, ..*self }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Plane<'a, T> {
    pub data: &'a [T],
    pub width: usize,
    pub stride: usize,
}

impl<'a, T> Plane<'a, T> {
    pub fn row(&self, y: usize) -> &'a [T] {
        &self.data[y * self.stride..][..self.width]
    }
}

#[derive(Debug)]
pub(crate) struct PlaneMut<'a, T> {
    pub data: &'a mut [T],
    pub width: usize,
    pub stride: usize,
}

impl<T> PlaneMut<'_, T> {
    pub fn row(&mut self, y: usize) -> &mut [T] {
        &mut self.data[y * self.stride..][..self.width]
    }

    fn reborrow(&mut self) -> PlaneMut<'_, T> {
        PlaneMut { data: self.data, width: self.width, stride: self.stride }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Picture<'a, T> {
    pub layout: Layout,
    pub planes: Vec<Plane<'a, T>>,
}

impl<'a, T: Depth> Picture<'a, T> {
    pub fn single(&self, plane: usize) -> Self {
        Self { layout: self.layout.single(plane), planes: vec![self.planes[plane]] }
    }

    pub fn alpha(&self) -> Option<Plane<'a, T>> {
        self.planes.get(self.layout.colours()).copied()
    }

    pub fn to_owned(&self) -> PictureBuf<T> {
        let mut copy = PictureBuf::new(self.layout);
        for (index, plane) in self.planes.iter().enumerate() {
            copy.view_mut().fill_plane(index, *plane);
        }
        copy
    }
}

#[derive(Debug)]
pub(crate) struct PictureMut<'a, T> {
    pub layout: Layout,
    pub planes: Vec<PlaneMut<'a, T>>,
}

impl<T: Depth> PictureMut<'_, T> {
    pub fn view(&self) -> Picture<'_, T> {
        let planes = self.planes.iter();
        let planes =
            planes.map(|own| Plane { data: own.data, width: own.width, stride: own.stride });
        Picture { layout: self.layout, planes: planes.collect() }
    }

    pub fn single(&mut self, plane: usize) -> PictureMut<'_, T> {
        PictureMut {
            layout: self.layout.single(plane),
            planes: vec![self.planes[plane].reborrow()],
        }
    }

    pub fn fill_plane(&mut self, plane: usize, from: Plane<T>) {
        for y in 0..self.layout.plane_size(plane).1 {
            self.planes[plane].row(y).copy_from_slice(from.row(y));
        }
    }

    /// Cuts the picture into equal bands of at most about `rows` rows, each with its first row's
    /// number. The cut depends on nothing else, so neither does a result on the thread count.
    pub fn bands(&mut self, rows: usize) -> Vec<(usize, PictureMut<'_, T>)> {
        let layout = self.layout;
        let count = layout.height.div_ceil(rows);
        let rows = layout.height.div_ceil(count).next_multiple_of(2);
        let band = |top: usize| PictureMut {
            layout: Layout { height: rows.min(layout.height - top), ..layout },
            planes: Vec::new(),
        };
        let tops = (0..layout.height).step_by(rows);
        let mut bands: Vec<_> = tops.map(|top| (top, band(top))).collect();
        for (index, plane) in self.planes.iter_mut().enumerate() {
            let (width, stride) = (plane.width, plane.stride);
            let pieces = plane.data.chunks_mut((rows >> layout.shift(index).1) * stride);
            for ((_, band), data) in bands.iter_mut().zip(pieces) {
                band.planes.push(PlaneMut { data, width, stride });
            }
        }
        bands
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PictureBuf<T> {
    pub layout: Layout,
    /// Rows follow each other with no padding.
    pub planes: Vec<Vec<T>>,
}

impl<T: Depth> PictureBuf<T> {
    pub fn new(layout: Layout) -> Self {
        let sizes = (0..layout.planes()).map(|plane| layout.plane_size(plane));
        let planes = sizes.map(|(w, h)| vec![T::default(); w * h]).collect();
        Self { layout, planes }
    }

    pub fn view(&self) -> Picture<'_, T> {
        let layout = self.layout;
        let planes = self.planes.iter().enumerate().map(|(index, data)| Plane {
            data,
            width: layout.plane_size(index).0,
            stride: layout.plane_size(index).0,
        });
        let planes = planes.collect();
        Picture { layout, planes }
    }

    pub fn view_mut(&mut self) -> PictureMut<'_, T> {
        let layout = self.layout;
        let planes = self.planes.iter_mut().enumerate();
        let planes = planes.map(|(index, data)| PlaneMut {
            data,
            width: layout.plane_size(index).0,
            stride: layout.plane_size(index).0,
        });
        let planes = planes.collect();
        PictureMut { layout, planes }
    }
}
