"""One 1080p frame, through this product and through the others that people use."""

import importlib.util
import re
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from manual import KUWAHARA, ROOT, Word, ffmpeg, run, table
from timing import cost, in_turns

# After a first run to warm up, the best of these counts.
RUNS = 5
LOOPS = 10


def three_figures(ratio: float) -> str:
    """Rounds it, but writes no exponent for a thousand."""
    return f"{float(f'{ratio:.3g}'):g}"


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def at_best(trial: Callable[[], float], runs: int = RUNS) -> float:
    """Runs follow each other, so that caches and the allocator stay warm."""
    trial()
    return min(trial() for _ in range(runs))


def command(*words: Word) -> float:
    return at_best(lambda: cost(*words).seconds)


def in_memory() -> float:
    """One RGB picture through the library. The benchmark's first figure is its fastest run.

    `make bench` has built it with these flags, which leave the command that is measured alone."""
    bench: list[Word] = ["--manifest-path", ROOT / "Cargo.toml", "--bench", "filters"]
    said = run("cargo", "bench", "--locked", "--no-default-features", *bench, "u8::classic")
    return float(re.findall(r"classic\s+([\d.]+) ms", said)[0]) / 1000


def in_pykuwahara() -> float:
    import pykuwahara

    frame = np.asarray(cv2.imread("frame.png"))
    return at_best(partial(timed, partial(pykuwahara.kuwahara, frame, "mean", 4)), 2 * RUNS)


def blender(variation: str, size: int) -> float:
    """Renders through the compositor with the node and without it, and gives the difference."""
    import bpy

    scene = bpy.context.scene
    scene.use_nodes = True
    scene.render.resolution_x, scene.render.resolution_y = 1920, 1080
    scene.render.compositor_device = "CPU"
    tree = scene.node_tree
    tree.nodes.clear()
    kinds = ("Image", "Kuwahara", "Composite")
    image, node, output = (tree.nodes.new(f"CompositorNode{kind}") for kind in kinds)
    image.image = bpy.data.images.load(str(Path("frame.png").resolve()))
    node.variation, node.inputs["Size"].default_value = variation, size
    tree.links.new(image.outputs[0], node.inputs[0])
    tree.links.new(node.outputs[0], output.inputs[0])

    def render(mute: bool) -> float:
        node.mute = mute
        return timed(bpy.ops.render.render)

    best = in_turns({mute: partial(render, mute) for mute in (True, False)}, 4)
    return best[False] - best[True]


def apart(*words: Word) -> float:
    """Times a Python peer in a process of its own."""
    said = run(sys.executable, __file__, *words)
    return float(re.findall(r"^seconds (\S+)", said, re.M)[0])


def whole_process(frames: int, flags: str) -> float:
    ffmpeg("-stream_loop", -1, "-i", "clip.y4m", "-frames:v", frames, "-strict", -1, "long.y4m")
    return command(KUWAHARA, "long.y4m", "--format", "null", *flags.split()) / frames


def measure(clip: Path) -> str:
    ffmpeg("-i", clip, "-frames:v", 1, "frame.png", "-frames:v", 1, "frame.ppm")
    ffmpeg("-i", clip, "-frames:v", 50, "-strict", -1, "clip.y4m")
    magick, gmic = ["convert", "frame.ppm"], ["gmic", "-v", "-1", "frame.ppm"]
    classic = {
        "kuwahara, whole process from y4m": whole_process(50 * LOOPS, "--filter classic"),
        "kuwahara, RGB in memory": in_memory(),
        "pykuwahara 0.5": apart("pykuwahara"),
        "G'MIC": command(*gmic, "kuwahara", 5, "rm") - command(*gmic, "rm"),
        "ImageMagick": command(*magick, "-kuwahara", 4, "null:") - command(*magick, "null:"),
    }
    anisotropic = {
        "kuwahara, whole process from y4m": whole_process(LOOPS, "--filter anisotropic --radius 6")
    }
    if importlib.util.find_spec("bpy"):
        classic["Blender 4.5"] = apart("CLASSIC", 4)
        anisotropic["Blender 4.5"] = apart("ANISOTROPIC", 6)
    rows = [
        [
            name,
            program,
            f"{1000 * seconds:.1f}",
            three_figures(seconds / next(iter(times.values()))),
        ]
        for name, times in [("Classic, radius 4", classic), ("Anisotropic, radius 6", anisotropic)]
        for program, seconds in times.items()
    ]
    return table(["Filter", "Program", "ms a frame", "× kuwahara's whole process"], rows)


if __name__ == "__main__":
    peer, *size = sys.argv[1:]
    print("\nseconds", blender(peer, int(size[0])) if size else in_pykuwahara(), flush=True)
