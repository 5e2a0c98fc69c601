"""What chunks cost, and whether a batch's memory grows."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from manual import KUWAHARA, ffmpeg, table
from timing import cost


def chunk_overhead(clip: Path) -> float:
    ffmpeg("-i", clip, "-an", "-s", "320x180", "small.mp4")
    ffmpeg("-stream_loop", -1, "-i", "small.mp4", "-t", 60, "-preset", "veryfast", "film.mp4")

    def chunked() -> float:
        steps = ["plan film.mp4 -o joined.mp4 --job job", "chunk job 0", "chunk job 1", "join job"]
        return sum(cost(KUWAHARA, *step.split(), "--threads", 1).cpu_seconds for step in steps)

    # Side by side, so that both meet the same machine.
    with ThreadPoolExecutor() as pool:
        pieces = pool.submit(chunked)
        whole = cost(KUWAHARA, "film.mp4", "--threads", 1).cpu_seconds
        return pieces.result() / whole


def batch_memory(count: int) -> float:
    folder = Path(f"clips{count}")
    folder.mkdir()
    for index in range(count):
        shutil.copy("tiny.mp4", folder / f"{index}.mp4")
    return cost(KUWAHARA, "batch", folder, "--out-dir", f"out{count}", "--jobs", 2).megabytes


def measure(clip: Path) -> str:
    ffmpeg("-i", clip, "-an", "-frames:v", 3, "-s", "64x36", "tiny.mp4")
    few, many = batch_memory(30), batch_memory(300)
    rows = [
        [
            "CPU time of 30-second chunks against one run (60 s at 180p)",
            f"{chunk_overhead(clip):.2f}",
        ],
        [
            f"Peak memory of 300 tiny clips ({many:.0f} MB) against 30 ({few:.0f} MB)",
            f"{many / few:.2f}",
        ],
    ]
    return table(["Jobs", "Ratio"], rows)
