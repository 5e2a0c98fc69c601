"""Makes the manual's pictures, and its tables of settings and of noise removal.

With names, such as `controls`, it makes only those.
"""

import os
import re
import sys
import tempfile
import tomllib
from collections.abc import Callable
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


def side_by_side(pictures: list[Path], name: str) -> None:
    inputs: list[Word] = [word for picture in pictures for word in ("-i", picture)]
    numbers = range(len(pictures))
    graph = "".join(f"[{n}]format=rgb24[rgb{n}];" for n in numbers)
    graph += "".join(f"[rgb{n}]" for n in numbers) + f"hstack={len(pictures)}"
    ffmpeg(*inputs, "-filter_complex", graph, "-q:v", 3, PICTURES / name)


def controls(scratch: Path) -> None:
    def painted(*words: Word) -> Path:
        path = scratch / f"control {len(list(scratch.glob('control *')))}.png"
        kuwahara(*words, "-o", path)
        return path

    cup, mask = scratch / "cup.png", ROOT / "samples/oval.png"
    kuwahara(CLIP, "--filter", "none", "-o", cup)
    masked = [painted(STILL, "--mask", mask, *flag) for flag in ([], ["--invert-mask"])]
    side_by_side([mask, *masked], "mask.jpg")
    foci = [painted(STILL, "--focus", point) for point in ("0.44,0.24", "0.72,0.8")]
    side_by_side(foci, "focus.jpg")
    side_by_side([painted(STILL, "--strength", n) for n in (0, 0.5, 1)], "strength.jpg")

    clip = scratch / "painted-in.mkv"
    kuwahara(cup, "--paint-in", 4, "--fps", 10, "--scale", "360p", "--codec", "ffv1", "-o", clip)
    webp: list[Word] = ["-c:v", "libwebp", "-q:v", 60, "-loop", 0]
    ffmpeg("-i", clip, *webp, "-pix_fmt", "bgra", PICTURES / "paint-in.webp")
    stages = r"select=eq(n\,9)+eq(n\,15)+eq(n\,22)+eq(n\,40),scale=400:-2:flags=area,tile=4x1"
    ffmpeg("-i", clip, "-vf", stages, "-frames:v", 1, "-q:v", 3, PICTURES / "paint-in.jpg")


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
        makers: dict[str, Callable[[Path], None]] = {
            "demo": before_and_after,
            "stills": stills,
            "styles": lambda _: styles(),
            "controls": controls,
            "filters": lambda _: filters(),
            "noise": noise_removal,
        }
        for name in sys.argv[1:] or makers:
            makers[name](Path(folder))
