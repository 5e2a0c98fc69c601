//! A network's layers, and the file that holds them. `scripts/models.py` writes it.
//!
//! Numbers are little-endian. A list is a byte that counts its items, then the items.
//!
//! | Part | Holds |
//! |---|---|
//! | File | `KNET`, a byte for the version, a list of outputs, a list of layers |
//! | Layer | A byte each for the operation and the activation, a list of inputs, any kernel |
//! | Kernel | Two bytes each for the outputs and for the channels that each reads; a byte each for depthwise, side, stride and padding; the biases; a bit for each weight, set unless it is zero; those weights |
//!
//! Inputs and outputs are a byte each: 0 is the picture, and `n` the result of the `n`th layer.
//! Biases and weights are half floats. Weights go by output, channel, row and column.

const SIGNATURE: &[u8] = b"KNET";
const VERSION: usize = 1;

pub(super) struct Model {
    pub layers: Vec<Layer>,
    pub outputs: Vec<usize>,
}

pub(super) struct Layer {
    pub operation: Operation,
    pub activation: Activation,
    pub inputs: Vec<usize>,
}

pub(super) enum Operation {
    /// Convolves the first input, and adds the second if there is one.
    Convolve(Kernel),
    Add,
    /// Multiplies each channel of the first input by that of the second, which has one cell.
    Scale,
    Mean,
    /// Doubles the size, bilinearly.
    Enlarge,
    /// Deals each quarter of the channels to one corner of a block of two by two cells.
    DepthToSpace,
}

#[derive(Clone, Copy)]
pub(super) enum Activation {
    None,
    Relu,
    HardSwish,
    Logistic,
}

pub(super) struct Kernel {
    pub side: usize,
    /// One or two.
    pub stride: usize,
    /// The zeros above and to the left.
    pub padding: usize,
    /// For each output channel, its bias and the weights that are not zero.
    pub outputs: Vec<(f32, Vec<Tap>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Tap {
    pub channel: u16,
    /// Counts along the kernel's rows.
    pub place: u16,
    pub weight: f32,
}

impl Model {
    /// `None` if the file is damaged or of another version.
    pub fn read(file: &[u8]) -> Option<Self> {
        let mut reader = Reader(file.strip_prefix(SIGNATURE)?);
        if reader.byte()? != VERSION {
            return None;
        }
        let (outputs, layers) = (reader.list(Reader::byte)?, reader.list(Reader::layer)?);
        reader.0.is_empty().then_some(Self { layers, outputs })
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn byte(&mut self) -> Option<usize> {
        self.0.split_off_first().map(|&byte| byte.into())
    }

    fn pair(&mut self) -> Option<usize> {
        Some(self.byte()? | self.byte()? << 8)
    }

    /// A finite half float. Its bits need only be moved, and the exponent's bias made up.
    fn half(&mut self) -> Option<f32> {
        let bits = self.pair()? as u32;
        let moved = f32::from_bits((bits & 0x8000) << 16 | (bits & 0x7fff) << 13);
        Some(moved * (1u128 << (127 - 15)) as f32)
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.byte()?).map(|_| item(self)).collect()
    }

    fn layer(&mut self) -> Option<Layer> {
        use Activation as A;
        let code = self.byte()?;
        let activation = *[A::None, A::Relu, A::HardSwish, A::Logistic].get(self.byte()?)?;
        let inputs = self.list(Self::byte)?;
        let operation = match code {
            0 => Operation::Convolve(self.kernel()?),
            1 => Operation::Add,
            2 => Operation::Scale,
            3 => Operation::Mean,
            4 => Operation::Enlarge,
            5 => Operation::DepthToSpace,
            _ => return None,
        };
        Some(Layer { operation, activation, inputs })
    }

    fn kernel(&mut self) -> Option<Kernel> {
        let (count, channels, depthwise) = (self.pair()?, self.pair()?, self.byte()? != 0);
        let (side, stride, padding) = (self.byte()?, self.byte()?, self.byte()?);
        let biases = (0..count).map(|_| Some((self.half()?, Vec::new())));
        let mut outputs: Vec<_> = biases.collect::<Option<_>>()?;
        let (places, total) = (side * side, count * channels * side * side);
        let present = self.0.split_off(..total.div_ceil(8))?;
        for at in (0..total).filter(|at| present[at / 8] >> (at % 8) & 1 == 1) {
            let output = at / places / channels;
            let channel = if depthwise { output } else { at / places % channels };
            let (channel, place) = (channel as u16, (at % places) as u16);
            outputs[output].1.push(Tap { channel, place, weight: self.half()? });
        }
        Some(Kernel { side, stride, padding, outputs })
    }
}
