"""One 1080p frame, through this product and through the others that people use."""

import importlib.util
import re
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2
import pykuwahara
from manual import KUWAHARA, ffmpeg, run, table
from timing import at_least, cost, in_memory, in_turns, stats

LOOPS = 10


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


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

    best = in_turns({mute: partial(render, mute) for mute in (True, False)}, 2)
    return best[False] - best[True]


def in_blender(variation: str, size: int) -> float:
    said = run(sys.executable, __file__, variation, size)
    return float(re.findall(r"^seconds (\S+)", said, re.M)[0])


def measure(clip: Path) -> str:
    ffmpeg("-i", clip, "-frames:v", 1, "frame.png", "-frames:v", 1, "frame.ppm")
    loop = f"loop={LOOPS - 1}:50"
    ffmpeg("-i", clip, "-vf", f"trim=end_frame=50,{loop}", "-strict", -1, "long.y4m")
    frames, frame = (
        stats(["long.y4m", "--format", "null", "--filter", "none"]),
        cv2.imread("frame.png"),
    )

    def process(*words: str) -> float:
        return cost(KUWAHARA, "long.y4m", "--format", "null", *words).seconds / frames["frames"]

    def beyond_reading(idle: list[str], busy: list[str]) -> float:
        return cost(*busy).seconds - cost(*idle).seconds

    def anisotropic() -> float:
        words = "long.y4m --format null --filter anisotropic --radius 6 --duration 0.4"
        figures = stats(words.split())
        return figures["elapsed"] / figures["frames"]

    magick, gmic = ["convert", "frame.ppm"], ["gmic", "-v", "-1", "frame.ppm"]
    trials: dict[str, Callable[[], float]] = {
        "memory": partial(in_memory, "classic"),
        "process": partial(process, "--filter", "classic"),
        "anisotropic": anisotropic,
        "pykuwahara 0.5": partial(timed, partial(pykuwahara.kuwahara, frame, "mean", 4)),
        "G'MIC": partial(beyond_reading, [*gmic, "rm"], [*gmic, "kuwahara", "5", "rm"]),
        "ImageMagick": partial(
            beyond_reading, [*magick, "null:"], [*magick, "-kuwahara", "4", "null:"]
        ),
    }
    best = in_turns(trials, 3)
    Path("long.y4m").unlink()
    if importlib.util.find_spec("bpy"):
        best["Blender 4.5"] = in_blender("CLASSIC", 4)
        best["Blender 4.5, anisotropic"] = in_blender("ANISOTROPIC", 6)
    ours = {
        "memory": "kuwahara `classic`, RGB in memory",
        "process": "kuwahara `classic`, whole process from y4m",
        "anisotropic": "kuwahara `anisotropic`, radius 6",
    }
    times = [[ours.get(name, name), f"{1000 * seconds:.1f}"] for name, seconds in best.items()]
    ratios = [
        [f"{ours[own]}, against {peer}", *at_least(best[peer] / best[own], target)]
        for own, peer, target in [
            ("memory", "pykuwahara 0.5", 100),
            ("process", "pykuwahara 0.5", 60),
            ("anisotropic", "Blender 4.5, anisotropic", 20),
        ]
        if peer in best
    ]
    return (
        table(["Program", "ms a frame"], times)
        + "\n\n"
        + table(["Speed", "Times as fast", "Target"], ratios)
    )


if __name__ == "__main__":
    print("\nseconds", blender(sys.argv[1], int(sys.argv[2])), flush=True)
