"""Footage with known motion, filmed from the photographs in samples/."""

import subprocess
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from manual import ROOT, ffmpeg
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]
Plane = NDArray[np.float32]
Size = tuple[int, int]
# Takes a point of the scene to a point of the frame: 3 by 3.
View = NDArray[np.float64]

RATE = 25
PHOTOGRAPHS = ["coffee", "cat", "rocket", "astronaut"]


@cache
def photograph(name: str) -> Pixels:
    """960 by 540, in OpenCV's order of colours."""
    if name == "astronaut":
        source, graph = "still.png", "scale=960:960:flags=lanczos,crop=960:540:0:40"
    else:
        source, graph = "clip.mp4", f"trim=start_frame={50 * PHOTOGRAPHS.index(name)}"
    ffmpeg("-i", ROOT / "samples" / source, "-vf", graph, "-frames:v", 1, f"{name}.png")
    return np.asarray(cv2.imread(f"{name}.png"), np.uint8)


def view(x: float = 0, y: float = 0, zoom: float = 1, degrees: float = 0) -> View:
    """Turns and zooms a photograph about its middle, and then moves it."""
    matrix = np.vstack([cv2.getRotationMatrix2D((480, 270), degrees, zoom), [0, 0, 1]])
    matrix[:2, 2] += (x, y)
    return np.asarray(matrix, np.float64)


def film(scene: Pixels, through: View, size: Size) -> Pixels:
    frame = cv2.warpAffine(
        scene, through[:2], size, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT
    )
    return np.asarray(frame, np.uint8)


def with_subject(frame: Pixels, x: int, radius: int) -> Pixels:
    """Lays the astronaut's face over the frame, as a disc halfway down."""
    height, width = frame.shape[:2]
    zoom = radius / 150
    matrix = np.array([[zoom, 0, x - 420 * zoom], [0, zoom, height / 2 - 190 * zoom], [0, 0, 1]])
    disc = np.hypot(*np.ogrid[-(height // 2) : height - height // 2, -x : width - x]) < radius
    face = film(photograph("astronaut"), matrix, (width, height))
    return np.where(disc[..., None], face, frame)


def save(frames: Iterable[Pixels], path: Path, noise: float = 0, codec: str = "ffv1") -> Path:
    """`noise` is the deviation of a sensor's grain, in levels."""
    random, raw, size = np.random.default_rng(1976), path.with_suffix(".bgr"), ""
    with raw.open("wb") as file:
        for frame in frames:
            # A camera's grain spans a few pixels, so shrinking a frame does not average it away.
            coarse = cv2.GaussianBlur(
                random.standard_normal(frame.shape[:2], np.float32), (0, 0), 1
            )
            grain = coarse[..., None] * (noise / float(coarse.std()))
            file.write((frame + grain).round().clip(0, 255).astype(np.uint8).tobytes())
            size = f"{frame.shape[1]}x{frame.shape[0]}"
    source = f"-f rawvideo -pix_fmt bgr24 -s {size} -r {RATE} -i"
    output = f"-vf scale=out_color_matrix=bt709,format=yuv420p -colorspace bt709 -c:v {codec}"
    ffmpeg(*source.split(), raw, *output.split(), path)
    raw.unlink()
    return path


def luma(path: Path, size: Size) -> list[Plane]:
    words = ["-vf", "extractplanes=y", "-f", "rawvideo", "-"]
    command = ["ffmpeg", "-nostdin", "-v", "error", "-i", str(path), *words]
    raw = subprocess.run(command, capture_output=True, check=True).stdout
    return list(np.frombuffer(raw, np.uint8).reshape(-1, size[1], size[0]).astype(np.float32))


def benchmark_clip(path: Path) -> Path:
    """Two seconds of 1080p: a pan over the photographs at their own size, which keeps their
    detail, with a face that crosses the frame and a camera's grain."""
    coffee, cat, rocket, astronaut = map(photograph, PHOTOGRAPHS)
    wall = np.vstack([np.hstack([coffee, rocket]), np.hstack([cat, astronaut])])
    pan = (film(wall, view(-4.3 * n, -1.1 * n), (1920, 1080)) for n in range(2 * RATE))
    frames = (with_subject(frame, 400 + 21 * n, 220) for n, frame in enumerate(pan))
    return save(frames, path, noise=2, codec="libx264 -crf 18 -preset veryfast")
