"""Whether paint follows the scene and holds still. The footage's motion is known exactly, so no
estimate of it is needed, and no figure here depends on the machine's speed."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import cv2
import numpy as np
from footage import Pixels, Plane, View, film, luma, photograph, save, view, with_subject
from manual import KUWAHARA, STYLES, run, table
from numpy.typing import NDArray

Mask = NDArray[np.bool_]

SIZE = (960, 540)
FRAMES = 48
# Texture is compared this many frames apart.
SPAN = 6
GRAIN, WEBCAM_GRAIN = 1.5, 5.0

MOTIONS: dict[str, tuple[str, Callable[[int], View]]] = {
    "Pan": ("rocket", lambda n: view(-2.3 * n, 0.4 * n)),
    "Zoom": ("coffee", lambda n: view(zoom=1.006**n)),
    "Roll": ("astronaut", lambda n: view(degrees=0.35 * n)),
    "Hand-held": ("rocket", lambda n: view(12 * math.sin(n / 5), 9 * math.cos(n / 4))),
}


def painted(clip: Path, style: str) -> list[Plane]:
    run(KUWAHARA, clip, "--style", style, "--codec", "ffv1", "-y", "-o", "painted.mkv")
    return luma(Path("painted.mkv"), SIZE)


def blur(plane: Plane, sigma: float) -> Plane:
    return np.asarray(cv2.GaussianBlur(plane, (0, 0), sigma), np.float32)


def carry(plane: Plane, before: View, after: View) -> Plane:
    """Moves a frame as the scene moved. What comes into view is NaN."""
    matrix = (after @ np.linalg.inv(before))[:2]
    moved = cv2.warpAffine(plane, matrix, SIZE, flags=cv2.INTER_CUBIC, borderValue=[math.nan])
    return np.asarray(moved, np.float32)


def inner() -> Mask:
    """Leaves out the frame's margin, which a style may leave unpainted."""
    return np.pad(np.ones((SIZE[1] - 80, SIZE[0] - 80), np.bool_), 40)


def energy(difference: Plane, mask: Mask) -> float:
    return float(np.nanmean(np.square(difference[mask])))


def slide(source: list[Plane], painting: list[Plane], views: Sequence[View]) -> float:
    """In plain areas, the share of the texture's mismatch that comes of moving it with the scene,
    as against leaving it on the screen."""
    with_scene = with_screen = 0.0
    for first in range(0, len(views) - SPAN, SPAN):
        last = first + SPAN
        edges = sum(np.abs(blur(source[n], 1) - blur(source[n], 6)) for n in (first, last))
        plain = inner() & (blur(np.asarray(edges, np.float32), 8) < 2.5)
        before, after = (blur(painting[n], 1.5) - blur(painting[n], 8) for n in (first, last))
        with_scene += energy(after - carry(before, views[first], views[last]), plain)
        with_screen += energy(after - before, plain)
    return with_scene / (with_scene + with_screen)


def unexplained(frames: list[Plane], views: Sequence[View], span: int, mask: Mask) -> float:
    """The root mean square of the change over `span` frames that the motion does not explain."""
    changes = (
        frames[n + span] - carry(frames[n], views[n], views[n + span])
        for n in range(SPAN, len(frames) - span)
    )
    return math.sqrt(np.mean([energy(change, mask) for change in changes]))


def motion_row(name: str) -> list[str]:
    scene, at = MOTIONS[name]
    views = [at(n) for n in range(FRAMES)]
    clip = save((film(photograph(scene), one, SIZE) for one in views), Path("moving.mkv"), GRAIN)
    source, row = luma(clip, SIZE), [name]
    for style in STYLES:
        painting = painted(clip, style)
        boil = unexplained(painting, views, 1, inner()) / unexplained(source, views, 1, inner())
        change = unexplained(painting, views, SPAN, inner())
        row += [f"{slide(source, painting, views):.2f}", f"{change:.1f}", f"{boil:.2f}"]
    return row


def flicker_row(name: str, frames: list[Pixels], grain: float, still: Mask) -> list[str]:
    clip, views = save(frames, Path("still.mkv"), grain), [view()] * len(frames)
    own = unexplained(luma(clip, SIZE), views, 1, still)
    ratios = (unexplained(painted(clip, style), views, 1, still) / own for style in STYLES)
    return [name, *(f"{ratio:.2f}" for ratio in ratios)]


def ghost(style: str) -> float:
    """How far the first frame after a cut depends on the shot before it, in levels of luma."""
    shots = ([photograph(first)] * 10 + [photograph("astronaut")] for first in ("cat", "rocket"))
    one, other = (painted(save(shot, Path("cut.mkv")), style)[-1] for shot in shots)
    return float(np.abs(one - other).mean())


def motion(_: Path) -> str:
    head = [f"{measure}, `{style}`" for style in STYLES for measure in ("Slide", "Change", "Boil")]
    return table(["Camera", *head], map(motion_row, MOTIONS))


def flicker(_: Path) -> str:
    face = [photograph("astronaut")] * FRAMES
    crossed = [with_subject(photograph("coffee"), 150 + 14 * n, 80) for n in range(FRAMES)]
    aside = inner() & (np.abs(np.arange(SIZE[1]) - SIZE[1] // 2) > 110)[:, None]
    rows = [
        flicker_row("A face, with a camera's grain", face, GRAIN, inner()),
        flicker_row("A face, with a webcam's grain", face, WEBCAM_GRAIN, inner()),
        flicker_row("A table, beside a subject that crosses it", crossed, GRAIN, aside),
        ["What is left of a shot after a cut, in levels", *(f"{ghost(s):.2f}" for s in STYLES)],
    ]
    return table(["Flicker", *(f"`{style}`" for style in STYLES)], rows)
