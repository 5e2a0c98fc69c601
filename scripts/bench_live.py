"""The delay of live frames, measured from outside: raw frames in, H.264 in FLV out."""

import os
import re
import statistics
import subprocess
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from manual import KUWAHARA, ffmpeg, table
from timing import stolen_seconds

RATE = 30
FRAME_BYTES = 1280 * 720 * 3 // 2


@dataclass
class Departure:
    frame: int
    delay: float
    megabytes: float


def stream(frames: list[bytes], seconds: int, flags: str) -> list[Departure]:
    command = [KUWAHARA, *f"- --live -q -o - --format flv {flags}".split()]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    source, sink, departures = process.stdin, process.stdout, []
    assert source and sink
    source.write(f"YUV4MPEG2 W1280 H720 F{RATE}:1 Ip A1:1 C420\n".encode())
    source.flush()
    # A camera starts once the program is running.
    start = time.perf_counter() + 0.5

    def feed() -> None:
        for index in range(seconds * RATE):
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


def row(name: str, departures: list[Departure], start: int, end: int) -> list[str]:
    part = [one for one in departures if start * RATE <= one.frame < end * RATE]
    delay = statistics.quantiles([one.delay for one in part], n=20, method="inclusive")[-1]
    offered, megabytes = (end - start) * RATE, max(one.megabytes for one in part)
    return [name, f"{offered - len(part)} of {offered}", f"{1000 * delay:.0f}", f"{megabytes:.0f}"]


def measure(clip: Path) -> str:
    ffmpeg("-i", clip, "-frames:v", 50, "-s", "1280x720", "-pix_fmt", "yuv420p", "live.yuv")
    raw = Path("live.yuv").read_bytes()
    frames = [b"FRAME\n" + raw[at : at + FRAME_BYTES] for at in range(0, len(raw), FRAME_BYTES)]
    frames += frames[-2:0:-1]
    rows = []
    for attempt in (1, 2, 3):
        before, departures = stolen_seconds(), stream(frames, 20, "")
        share = (stolen_seconds() - before) / 20 / (os.cpu_count() or 1)
        name = f"720p at 30 fps for 20 s, run {attempt} (the host took {share:.0%} of the cores)"
        rows.append(row(name, departures, 0, 20))
    overloaded = stream(frames, 130, "--radius 32 --eccentricity 1.5")
    rows += [
        row("Overloaded, seconds 10 to 30", overloaded, 10, 30),
        row("Overloaded, seconds 110 to 130", overloaded, 110, 130),
    ]
    return table(["Live", "Dropped", "Delay in ms, 95th percentile", "MB"], rows)
