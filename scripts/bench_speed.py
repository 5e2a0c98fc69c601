"""The filters alone, and whole conversions beside ffmpeg."""

import subprocess
import time
from functools import partial
from pathlib import Path

from manual import KUWAHARA, Word, ffmpeg, table
from timing import at_least, at_most, cost, in_memory, in_turns, stats

WINDOWS = ["classic", "range", "gaussian", "mlv", "bakker", "adaptive"]
SECTORS = ["generalized", "anisotropic"]


def painting(source: str, words: str, simd: str = "") -> float:
    """Milliseconds a frame."""
    figures = stats([source, "--format", "null", "--threads", 1, *words.split()], simd)
    return 1000 * figures["painting"] / figures["frames"]


def kernels(clip: Path) -> str:
    few = "trim=end_frame=24"
    ffmpeg("-i", clip, "-vf", few, "-pix_fmt", "yuv420p", "8.y4m")
    ffmpeg("-i", "8.y4m", "-pix_fmt", "yuv420p10le", "-strict", -1, "10.y4m")
    ffmpeg("-i", "8.y4m", "-s", "3840x2160", "4k.y4m")
    columns = {"8-bit": ("8.y4m", ""), "AVX2": ("8.y4m", "avx2"), "10-bit": ("10.y4m", "")}
    flags = {name: f"--filter {name}" for name in WINDOWS} | {"watercolor": ""}
    flags |= {name: f"--filter {name} --duration 0.2" for name in SECTORS}
    trials = {
        (name, column): partial(painting, source, words, simd)
        for name, words in flags.items()
        for column, (source, simd) in columns.items()
    }
    for name in ("classic", "mlv"):
        trials[name, "32"] = partial(painting, "8.y4m", f"{flags[name]} --radius 32")
    for name in ("classic", "watercolor"):
        trials[name, "4K"] = partial(painting, "4k.y4m", flags[name])
    for name in ("classic", "anisotropic"):
        for threads in (1, 2):
            trials[name, str(threads)] = partial(in_memory, name, threads)
    ms = in_turns(trials, 5)

    def against(name: str, column: str, other: str) -> float:
        return ms[name, column] / ms[other, "8-bit"]

    slowest = max(["range", "gaussian", "bakker", "adaptive"], key=lambda name: ms[name, "8-bit"])
    worst = max(flags, key=lambda name: against(name, "AVX2", name))
    ratios = [
        *(
            [f"`{n}`, radius 32 against 4", *at_most(against(n, "32", n), 1.5)]
            for n in ("classic", "mlv")
        ),
        ["`mlv` against `classic`", *at_most(against("mlv", "8-bit", "classic"), 3)],
        [
            f"The slowest window filter, `{slowest}`, against `classic`",
            *at_most(against(slowest, "8-bit", "classic"), 10),
        ],
        *(
            [f"`{n}`, AVX2 against the best set", *at_most(against(n, "AVX2", n), 1.5)]
            for n in dict.fromkeys(["classic", "watercolor", worst])
        ),
        *(
            [f"`{n}`, 4K against 1080p", *at_most(against(n, "4K", n), 4.4)]
            for n in ("classic", "watercolor")
        ),
        *(
            [f"`{n}`, one thread against two", *at_least(ms[n, "1"] / ms[n, "2"], 1.8)]
            for n in ("classic", "anisotropic")
        ),
    ]
    times = [[f"`{name}`", *(f"{ms[name, column]:.1f}" for column in columns)] for name in flags]
    return (
        table(["ms a frame, one thread", *columns], times)
        + "\n\n"
        + table(["Time", "Ratio", "Target"], ratios)
    )


def conversions(clip: Path) -> str:
    def unpainted(source: Path, preset: str) -> list[Word]:
        options = f"-an -fps_mode passthrough -pix_fmt yuv420p -crf 20 -preset {preset} ffmpeg.mp4"
        return ["ffmpeg", "-nostdin", "-v", "error", "-y", "-i", source, *options.split()]

    def painted(source: Path, preset: str, name: str) -> list[Word]:
        flags = ["--filter", name] if name == "classic" else []
        return [
            KUWAHARA,
            source,
            "-y",
            "--no-audio",
            "--preset",
            preset,
            *flags,
            "-o",
            f"{name}.mp4",
        ]

    rows = []
    for preset in ("veryfast", "medium"):
        commands = [
            unpainted(clip, preset),
            *(painted(clip, preset, n) for n in ("classic", "watercolor")),
        ]
        rounds = [[cost(*command) for command in commands] for _ in range(5)]
        base, classic, watercolor = (min(costs) for costs in zip(*rounds, strict=True))
        rows += [
            [f"`classic`, time, preset {preset}", *at_most(classic.seconds / base.seconds, 1.1)],
            [
                f"Watercolor, time, preset {preset}",
                *at_most(watercolor.seconds / base.seconds, 1.5),
            ],
        ]
    size = Path("watercolor.mp4").stat().st_size / Path("ffmpeg.mp4").stat().st_size
    rows += [
        ["`classic`, peak memory", *at_most(classic.megabytes / base.megabytes, 1.5)],
        ["Watercolor, peak memory", *at_most(watercolor.megabytes / base.megabytes, 1.5)],
        ["Watercolor, file size", *at_most(size, 2)],
    ]
    Path("ffmpeg.mp4").rename("short.mp4")
    ffmpeg("-stream_loop", 9, "-i", "short.mp4", "-c", "copy", "long.mp4")
    short, long = (
        cost(*painted(Path(n), "veryfast", "watercolor")) for n in ("short.mp4", "long.mp4")
    )
    return (
        f"{table(['Against ffmpeg', 'Ratio', 'Target'], rows)}\n\n"
        f"- At medium, the default preset, ffmpeg took {base.seconds:.1f} s and "
        f"{base.megabytes:.0f} MB, and the watercolor {watercolor.seconds:.1f} s "
        f"({watercolor.cpu_seconds:.1f} s of CPU) and {watercolor.megabytes:.0f} MB.\n"
        f"- At veryfast the watercolor peaked at {short.megabytes:.0f} MB, and at "
        f"{long.megabytes:.0f} MB for a clip ten times as long.\n"
        f"- The pipeline's three single threads took {serial_share(clip):.1f}% of the CPU time."
    )


def serial_share(clip: Path) -> float:
    """The percentage of CPU time in the coordinator and in the decoder's and encoder's threads."""

    process = subprocess.Popen([KUWAHARA, clip, "-qy", "--threads", "2", "-o", "share.mp4"])
    first: dict[str, int] = {}
    spent: dict[int, tuple[str, int]] = {}
    while process.poll() is None:
        for task in Path(f"/proc/{process.pid}/task").glob("*"):
            try:
                name, nanoseconds = (
                    (task / "comm").read_text().strip(),
                    int((task / "schedstat").read_text().split()[0]),
                )
            except OSError:
                continue
            spent[int(task.name)] = (name, nanoseconds)
        time.sleep(0.05)
    # A codec's threads inherit the name of the thread that opened it, which is not one of these.
    for task_id, (name, _) in sorted(spent.items()):
        if name in ("kuwahara", "decoder", "encoder"):
            first.setdefault(name, task_id)
    return (
        100
        * sum(spent[task_id][1] for task_id in first.values())
        / sum(own for _, own in spent.values())
    )
