"""Converts two MediaPipe networks to the files in src/face/models/.

src/face/model.rs describes the format. Beside each network goes what LiteRT makes of
samples/still.png with the original, for the tests.
"""

import struct
from dataclasses import dataclass, field
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter
from manual import ROOT
from numpy.typing import NDArray
from PIL import Image

MODELS = ROOT / "src/face/models"
# Each network's place in the wheel, and the value that it takes for black. White is 1.
SOURCES = {
    "detector": ("face_detection/face_detection_full_range_sparse.tflite", -1),
    "segmenter": ("selfie_segmentation/selfie_segmentation_landscape.tflite", 0),
}
VERSION = 1
KINDS = ["convolve", "add", "scale", "mean", "enlarge", "depth to space"]
ACTIVATIONS = ["NONE", "RELU", "HARD_SWISH", "LOGISTIC"]
OPERATORS = {code: name for name, code in vars(schema.BuiltinOperator).items()}
# The tests keep one value in this many.
SAMPLING = 7

Halves = NDArray[np.float16]


@dataclass
class Layer:
    """Inputs are numbered by the layer that makes them, from 1. The picture is 0."""

    kind: str
    inputs: list[int]
    activation: str = "NONE"
    parameters: bytes = b""

    def pack(self) -> bytes:
        head = [KINDS.index(self.kind), ACTIVATIONS.index(self.activation)]
        return bytes([*head, len(self.inputs), *self.inputs]) + self.parameters


def pack_kernel(
    weights: Halves, biases: Halves, depthwise: bool, stride: int, padding: int
) -> bytes:
    """The axes of `weights` are output, row, column and input."""
    outputs, side, _, inputs = weights.shape
    flat = weights.transpose(0, 3, 1, 2).ravel()
    head = struct.pack("<HH?BBB", outputs, inputs, depthwise, side, stride, padding)
    present = np.packbits(flat != 0, bitorder="little")
    return head + b"".join(x.tobytes() for x in (biases, present, flat[flat != 0]))


@dataclass
class Converter:
    """Walks a TensorFlow Lite graph, folding what it can into the convolutions."""

    model: Any
    layers: list[Layer] = field(default_factory=list)
    numbers: dict[int, int] = field(default_factory=dict)
    constants: dict[int, Halves] = field(default_factory=dict)
    padded: set[int] = field(default_factory=set)

    @property
    def graph(self) -> Any:  # noqa: ANN401 - the schema has no types
        return self.model.subgraphs[0]

    def constant(self, index: int) -> Halves:
        if index in self.constants:
            return self.constants[index]
        tensor = self.graph.tensors[index]
        values = np.frombuffer(bytes(self.model.buffers[tensor.buffer].data), "<f2")
        if tensor.sparsity:
            rows = tensor.sparsity.dimMetadata[-1]
            counts = np.diff(rows.arraySegments.values)
            dense = np.zeros((len(counts), tensor.shape[-1]), "<f2")
            at = np.repeat(np.arange(len(counts)), counts)
            dense[at, rows.arrayIndices.values] = values
            return dense.reshape(tensor.shape)
        return values.reshape(tensor.shape)

    def append(self, layer: Layer) -> int:
        self.layers.append(layer)
        return len(self.layers)

    def last_for_one_reader(self, tensor: int) -> Layer | None:
        """The latest layer, if it makes `tensor` and can still be changed."""
        readers = sum(list(step.inputs).count(tensor) for step in self.graph.operators)
        last = self.layers[-1]
        alone = readers == 1 and self.numbers[tensor] == len(self.layers)
        return last if alone and last.activation == "NONE" else None

    def activate(self, tensor: int, activation: str) -> int:
        if last := self.last_for_one_reader(tensor):
            last.activation = activation
            return len(self.layers)
        return self.append(Layer("add", [self.numbers[tensor]], activation))

    def add(self, tensors: list[int], activation: str) -> int:
        for own, other in (tensors, tensors[::-1]):
            last = self.last_for_one_reader(own)
            if last and last.kind == "convolve" and len(last.inputs) == 1:
                last.inputs.append(self.numbers[other])
                last.activation = activation
                return len(self.layers)
        return self.append(Layer("add", [self.numbers[t] for t in tensors], activation))

    def convolve(self, tensors: list[int], depthwise: bool, stride: int) -> Layer:
        weights, biases = map(self.constant, tensors[1:])
        if depthwise:
            weights = weights.transpose(3, 1, 2, 0)
        # Otherwise it is TensorFlow's SAME, on an even size.
        padding = 1 if tensors[0] in self.padded else (weights.shape[1] - stride) // 2
        kernel = pack_kernel(weights, biases, depthwise, stride, padding)
        return Layer("convolve", [self.numbers[tensors[0]]], parameters=kernel)

    def transposed_convolution(self, tensors: list[int]) -> int:
        """With a side and a stride of 2, each corner is a pointwise convolution."""
        weights, bias = map(self.constant, tensors[1:])
        kernel = pack_kernel(weights.reshape(4, 1, 1, -1), bias.repeat(4), False, 1, 0)
        corners = self.append(Layer("convolve", [self.numbers[tensors[0]]], "NONE", kernel))
        return self.append(Layer("depth to space", [corners]))

    def translate(self, name: str, tensors: list[int], options: object) -> int:
        """Returns the number of the layer that holds the operator's result."""
        activation = ACTIVATIONS[getattr(options, "fusedActivationFunction", 0)]
        first = self.numbers[tensors[0]]
        match name:
            case "CONV_2D" | "DEPTHWISE_CONV_2D":
                stride = vars(options)["strideW"]
                layer = self.convolve(tensors, name != "CONV_2D", stride)
                layer.activation = activation
                return self.append(layer)
            case "RELU" | "HARD_SWISH" | "LOGISTIC":
                return self.activate(tensors[0], name)
            case "ADD":
                return self.add(tensors, activation)
            case "MUL":
                return self.append(Layer("scale", [first, self.numbers[tensors[1]]]))
            case "MEAN":
                return self.append(Layer("mean", [first]))
            case "RESIZE_BILINEAR":
                return self.append(Layer("enlarge", [first]))
            case "DEPTH_TO_SPACE":
                return self.append(Layer("depth to space", [first]))
            case "CUSTOM":
                return self.transposed_convolution(tensors)
            case "PAD" | "RESHAPE":
                return first
        raise SystemExit(f"The operator {name} is not supported")

    def convert(self) -> bytes:
        self.numbers[self.graph.inputs[0]] = 0
        for step in self.graph.operators:
            code = self.model.operatorCodes[step.opcodeIndex]
            name = OPERATORS[max(code.builtinCode, code.deprecatedBuiltinCode)]
            tensors, made = list(step.inputs), step.outputs[0]
            if name in ("DEQUANTIZE", "DENSIFY"):
                self.constants[made] = self.constant(tensors[0])
                continue
            if name == "PAD":
                self.padded.add(made)
            self.numbers[made] = self.translate(name, tensors, step.builtinOptions)
        outputs = [self.numbers[tensor] for tensor in self.graph.outputs]
        head = b"KNET" + bytes([VERSION, len(outputs), *outputs, len(self.layers)])
        return head + b"".join(layer.pack() for layer in self.layers)


def expected(source: Path, black: int) -> bytes:
    """A sample of the outputs, cell by cell, for the nearest pixels of the still."""
    interpreter = Interpreter(str(source))
    interpreter.allocate_tensors()
    entry = interpreter.get_input_details()[0]
    _, height, width, _ = entry["shape"]
    still = np.asarray(Image.open(ROOT / "samples/still.png")) / 255
    rows = np.arange(height) * still.shape[0] // height
    columns = np.arange(width) * still.shape[1] // width
    picture = black + (1 - black) * still[rows][:, columns]
    interpreter.set_tensor(entry["index"], picture[None].astype(np.float32))
    interpreter.invoke()
    exits = interpreter.get_output_details()
    values = np.concatenate([interpreter.get_tensor(e["index"]).ravel() for e in exits])
    return values[::SAMPLING].astype("<f4").tobytes()


def main() -> None:
    modules = Path(str(distribution("mediapipe").locate_file("mediapipe/modules")))
    for name, (place, black) in SOURCES.items():
        source = modules / place
        model = schema.ModelT.InitFromPackedBuf(source.read_bytes(), 0)
        (MODELS / f"{name}.net").write_bytes(Converter(model).convert())
        (MODELS / f"{name}.expected").write_bytes(expected(source, black))


if __name__ == "__main__":
    main()
