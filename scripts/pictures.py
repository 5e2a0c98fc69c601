"""Makes the manual's pictures, and its tables of settings and of noise removal."""

import os
import re
import tempfile
import tomllib
from pathlib import Path

import numpy as np
from footage import film, photograph, save, view, with_subject
from manual import KUWAHARA, ROOT, Word, ffmpeg, fill, run, table
from numpy.typing import NDArray

PICTURES = ROOT / "docs/pictures"
CLIP, STILL = ROOT / "samples/clip.mp4", ROOT / "samples/still.png"
SIDE = 512
# A second of the clip that shows the launch pad.
ROCKET = 5
FILTERS = [
    "classic",
    "range",
    "gaussian",
    "mlv",
    "bakker",
    "adaptive",
    "generalized",
    "anisotropic",
    "multiscale",
]

Pixels = NDArray[np.float64]


def kuwahara(*words: Word) -> str:
    return run(KUWAHARA, *words, "-y")


def before_and_after(scratch: Path) -> None:
    scene, painted = photograph("coffee"), scratch / "painted.mkv"
    pan = (film(scene, view(x=72 - 3 * n, zoom=1.2), (960, 540)) for n in range(48))
    frames = (with_subject(frame, 170 + 13 * n, 140) for n, frame in enumerate(pan))
    clip = save(frames, scratch / "pan.mkv")
    kuwahara(clip, "-o", painted, "--codec", "ffv1")
    # WebP has another colour matrix than the video, so it is given RGB.
    graph = "[0][1]hstack,framestep=2,scale=1280:-1:flags=area:in_color_matrix=bt709,format=bgra"
    inputs: list[Word] = ["-i", clip, "-i", painted, "-filter_complex", graph]
    ffmpeg(*inputs, "-an", "-c:v", "libwebp", "-q:v", 70, "-loop", 0, PICTURES / "demo.webp")


def stills(scratch: Path) -> None:
    portrait, landscape = scratch / "portrait.png", scratch / "landscape.png"
    kuwahara(STILL, "-o", portrait)
    kuwahara(CLIP, "--start", ROCKET, "-o", landscape)
    graph = f"[1]scale=-2:{SIDE}:flags=area[wide];[0][wide]hstack"
    inputs: list[Word] = ["-i", portrait, "-i", landscape, "-filter_complex", graph]
    ffmpeg(*inputs, "-q:v", 3, PICTURES / "stills.jpg")


def styles() -> None:
    kuwahara("gallery", CLIP, "--start", ROCKET, "--scale", "360p", "-o", PICTURES / "styles.jpg")
    kuwahara("gallery", STILL, "--scale", "360p", "-o", PICTURES / "portraits.jpg")
    names = [line.split()[0] for line in run(KUWAHARA, "styles").splitlines()]
    texts = [run(KUWAHARA, "styles", name) for name in names]
    values = [tomllib.loads(text) for text in texts]
    rows = [
        [f"`{key}`", effect, *(str(style.get(key, "")) for style in values)]
        for effect, key in re.findall(r"# (.*)\n(\w+) =", texts[0])
    ]
    fill("styles.md", "settings", table(["Setting", "What it does", *names], rows))


def filters() -> None:
    for name in FILTERS:
        radius = {"mlv": 3, "bakker": 3, "multiscale": 24}.get(name, 6)
        kuwahara(STILL, "--filter", name, "--radius", radius, "-o", PICTURES / f"{name}.webp")


def box_blur(picture: Pixels, radius: int) -> Pixels:
    padded = np.pad(picture, [(radius, radius), (radius, radius), (0, 0)], "reflect")
    steps = range(2 * radius + 1)
    mean: Pixels = np.mean([padded[y : y + SIDE, x : x + SIDE] for y in steps for x in steps], 0)
    return mean


def noise_removal(scratch: Path) -> None:
    def read(path: Path) -> Pixels:
        ffmpeg("-i", path, "-pix_fmt", "rgb24", "-f", "rawvideo", scratch / "raw")
        return np.fromfile(scratch / "raw", np.uint8).reshape(SIDE, SIDE, 3) / 255.0

    def psnr(picture: Pixels) -> str:
        return f"{-10 * np.log10(np.mean((picture - clean) ** 2)):.1f}"

    def filtered(name: str, radius: int) -> Pixels:
        kuwahara(noisy, "--filter", name, "--radius", radius, "-o", scratch / "out.png")
        return read(scratch / "out.png")

    clean, noisy, radii = read(STILL), scratch / "noisy.ppm", (3, 4, 5)
    levels = 255 * (clean + np.random.default_rng(1976).normal(0, 0.1, clean.shape)).clip(0, 1)
    noisy.write_bytes(f"P6 {SIDE} {SIDE} 255\n".encode() + levels.round().astype("u1").tobytes())
    rows = [
        ["Before", *[psnr(read(noisy))] * len(radii)],
        ["Box blur, 2r+1 wide", *(psnr(box_blur(read(noisy), radius)) for radius in radii)],
        *([f"`{name}`", *(psnr(filtered(name, radius)) for radius in radii)] for name in FILTERS),
    ]
    fill("filters.md", "noise", table(["PSNR, dB", *(f"r = {radius}" for radius in radii)], rows))


if __name__ == "__main__":
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        before_and_after(Path(folder))
        stills(Path(folder))
        styles()
        filters()
        noise_removal(Path(folder))
