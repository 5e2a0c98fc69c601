"""The delay of live frames, measured from outside: raw frames in, H.264 in FLV out."""

import os
import re
import statistics
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from manual import KUWAHARA, ffmpeg, table
from timing import stolen_seconds

RATE = 30
SECONDS = 12
OVERLOAD = "--filter anisotropic --radius 7"
FRAME_BYTES = 1280 * 720 * 3 // 2


@dataclass
class Departure:
    frame: int
    delay: float
    megabytes: float


def stream(frames: list[bytes], seconds: int, flags: str, step: int = 1) -> list[Departure]:
    """Offers every `step`th frame."""
    command = [KUWAHARA, *f"- --live -q -o - --format flv {flags}".split()]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    source, sink, departures = process.stdin, process.stdout, []
    assert source and sink
    source.write(f"YUV4MPEG2 W1280 H720 F{RATE}:{step} Ip A1:1 C420\n".encode())
    source.flush()
    # A camera starts once the program is running.
    start = time.perf_counter() + 0.5

    def feed() -> None:
        for index in range(0, seconds * RATE, step):
            time.sleep(max(0, start + index / RATE - time.perf_counter()))
            source.write(frames[index % len(frames)])
            source.flush()
        source.close()

    threading.Thread(target=feed).start()
    sink.read(13)
    while head := sink.read(11):
        body = sink.read(int.from_bytes(head[1:4]) + 4)
        if head[0] == 9 and body[1] == 1:
            index = round(int.from_bytes(head[4:7]) * RATE / 1000)
            resident = re.findall(
                r"VmRSS:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()
            )
            megabytes = int(resident[0]) / 1024 if resident else 0
            departures.append(
                Departure(index, time.perf_counter() - start - index / RATE, megabytes)
            )
    process.wait()
    return departures


def row(name: str, frames: list[bytes], flags: str = "", step: int = 1) -> list[str]:
    before, departures = stolen_seconds(), stream(frames, SECONDS, flags, step)
    stolen = (stolen_seconds() - before) / SECONDS / (os.cpu_count() or 1)
    if stolen >= 0.05:
        name += f" (a virtual machine's host took {stolen:.0%} of the cores)"
    delays = [one.delay for one in departures]
    delay = statistics.quantiles(delays, n=20, method="inclusive")[-1]
    offered, megabytes = SECONDS * RATE // step, max(one.megabytes for one in departures)
    dropped = f"{offered - len(departures)} of {offered}"
    return [name, dropped, f"{1000 * delay:.0f}", f"{megabytes:.0f}"]


def beside_a_busy_core(frames: list[bytes]) -> list[str]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as spinner:
        try:
            return row("`watercolor`, with one core kept busy", frames)
        finally:
            spinner.kill()


def measure(clip: Path) -> str:
    ffmpeg("-i", clip, "-frames:v", 50, "-s", "1280x720", "-pix_fmt", "yuv420p", "live.yuv")
    raw = Path("live.yuv").read_bytes()
    frames = [b"FRAME\n" + raw[at : at + FRAME_BYTES] for at in range(0, len(raw), FRAME_BYTES)]
    frames += frames[-2:0:-1]
    rows = [
        row("`watercolor`", frames),
        beside_a_busy_core(frames),
        row("`wash`", frames, "--style wash"),
        row(f"`{OVERLOAD}`, at one frame a second", frames, OVERLOAD, RATE),
        row("The same at 30, which is an overload", frames, OVERLOAD),
    ]
    return table(["Live", "Dropped", "Delay in ms, 95th percentile", "MB"], rows)
