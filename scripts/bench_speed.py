"""The filters and styles alone, and whole conversions beside ffmpeg."""

import subprocess
import time
from functools import partial
from pathlib import Path

from manual import KUWAHARA, STYLES, Word, ffmpeg, filters, run, table
from timing import Cost, cost, in_turns, stats

ROUNDS = 3
WINDOWS = ["classic", "range", "gaussian", "mlv", "bakker", "adaptive"]


def painting(source: str, words: str, simd: str = "") -> float:
    """Milliseconds a frame, on one thread."""
    figures = stats([source, "--format", "null", "--threads", 1, *words.split()], simd)
    return 1000 * figures["painting"] / figures["frames"]


def elapsed(words: str, threads: int) -> float:
    return stats(["8.y4m", "--format", "null", "--threads", threads, *words.split()])["elapsed"]


def flags_for(name: str) -> str:
    if name in STYLES:
        return f"--style {name}"
    # The filters that blend sectors are slow, so two frames of them will do.
    return f"--filter {name}" + ("" if name in WINDOWS else " --duration 0.08")


def kernels(clip: Path) -> str:
    ffmpeg("-i", clip, "-frames:v", 12, "-r", 25, "-pix_fmt", "yuv420p", "8.y4m")
    ffmpeg("-i", "8.y4m", "-pix_fmt", "yuv420p10le", "-strict", -1, "10.y4m")
    ffmpeg("-i", "8.y4m", "-s", "3840x2160", "4k.y4m")
    columns = {"8-bit": ("8.y4m", ""), "10-bit": ("10.y4m", "")}
    if "avx512" in run(KUWAHARA, "8.y4m", "--format", "null", "--filter", "none", "--stats"):
        columns["8-bit, held to AVX2"] = ("8.y4m", "avx2")
    names = [*STYLES, *filters()]
    trials = {
        (name, column): partial(painting, source, flags_for(name), simd)
        for name in names
        for column, (source, simd) in columns.items()
    }
    wide, scaled = ["classic", "mlv"], [STYLES[0], "classic"]
    for name in wide:
        trials[name, "32"] = partial(painting, "8.y4m", f"{flags_for(name)} --radius 32")
    for name in scaled:
        trials[name, "4K"] = partial(painting, "4k.y4m", flags_for(name))
        for threads in (1, 2):
            trials[name, f"{threads} threads"] = partial(elapsed, flags_for(name), threads)
    best = in_turns(trials, ROUNDS)

    ratios = [
        [f"`{name}`, {label}", f"{best[name, column] / best[name, base]:.2f}"]
        for group, label, column, base in [
            (wide, "radius 32 against 4", "32", "8-bit"),
            (scaled, "4K against 1080p", "4K", "8-bit"),
            (scaled, "one thread against two", "1 threads", "2 threads"),
        ]
        for name in group
    ]
    times = [[f"`{name}`", *(f"{best[name, column]:.1f}" for column in columns)] for name in names]
    head = ["ms a frame, one thread", *columns]
    return f"{table(head, times)}\n\n{table(['Time', 'Ratio'], ratios)}"


def conversion(source: Path, name: str, preset: str) -> list[Word]:
    """The command that paints `source` into NAME.mp4. ffmpeg paints nothing."""
    if name == "ffmpeg":
        options = f"-an -fps_mode passthrough -pix_fmt yuv420p -crf 20 -preset {preset} ffmpeg.mp4"
        return ["ffmpeg", "-nostdin", "-v", "error", "-y", "-i", source, *options.split()]
    options = f"-qy --no-audio --preset {preset} {flags_for(name)} -o {name}.mp4"
    return [KUWAHARA, source, *options.split()]


def against_ffmpeg(clip: Path, names: list[str], preset: str) -> list[list[str]]:
    names = ["ffmpeg", *names]
    rounds = [[cost(*conversion(clip, name, preset)) for name in names] for _ in range(ROUNDS)]
    best: list[Cost] = [min(costs) for costs in zip(*rounds, strict=True)]
    sizes = [Path(f"{name}.mp4").stat().st_size for name in names]
    return [
        [
            f"`{name}`, {preset}",
            f"{own.seconds:.1f}",
            f"{own.seconds / best[0].seconds:.2f}",
            f"{own.megabytes:.0f}",
            f"{own.megabytes / best[0].megabytes:.2f}",
            f"{size / sizes[0]:.2f}",
        ]
        for name, own, size in zip(names, best, sizes, strict=True)
    ]


def conversions(clip: Path) -> str:
    default = STYLES[0]
    rows = against_ffmpeg(clip, [default], "medium")
    rows += against_ffmpeg(clip, [*STYLES, "classic"], "veryfast")
    ffmpeg("-i", clip, "-an", "-s", "1280x720", "-preset", "veryfast", "short.mp4")
    ffmpeg("-stream_loop", 9, "-i", "short.mp4", "-c", "copy", "long.mp4")
    short, long = (
        cost(*conversion(Path(name), default, "veryfast")) for name in ("short.mp4", "long.mp4")
    )
    head = ["Paint, preset", "Seconds", "× ffmpeg", "Peak MB", "× ffmpeg", "File size, × ffmpeg"]
    return (
        f"{table(head, rows)}\n\n"
        f"- At 720p, `{default}` peaks at {short.megabytes:.0f} MB, and at "
        f"{long.megabytes:.0f} MB for a clip ten times as long.\n"
        f"- The coordinator and the threads that call the decoder and the encoder take "
        f"{serial_share(clip):.1f}% of the CPU time."
    )


def serial_share(clip: Path) -> float:
    """The percentage of CPU time in the coordinator and in the decoder's and encoder's threads."""
    process = subprocess.Popen([KUWAHARA, clip, "-qy", "--threads", "2", "-o", "share.mp4"])
    names: dict[int, str] = {}
    nanoseconds: dict[int, int] = {}
    while process.poll() is None:
        for task in Path(f"/proc/{process.pid}/task").glob("*"):
            try:
                names[int(task.name)] = (task / "comm").read_text().strip()
                nanoseconds[int(task.name)] = int((task / "schedstat").read_text().split()[0])
            except OSError:
                continue
        time.sleep(0.05)
    # A codec's threads inherit a name, so the first thread of each name is the one.
    single = [process.pid] + [
        min(task for task in nanoseconds if names[task] == name) for name in ("decoder", "encoder")
    ]
    return 100 * sum(nanoseconds[task] for task in single) / sum(nanoseconds.values())
