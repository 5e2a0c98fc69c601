"""Measures the product beside its peers, and writes the tables in docs/performance.md."""

import argparse
import os
import platform
import re
import tempfile
from pathlib import Path

import bench_jobs
import bench_live
import bench_peers
import bench_speed
from manual import ROOT, ffmpeg, fill, run

SECTIONS = {
    "peers": bench_peers.measure,
    "kernels": bench_speed.kernels,
    "conversions": bench_speed.conversions,
    "live": bench_live.measure,
    "jobs": bench_jobs.measure,
}


def machine() -> str:
    facts = Path("/proc/cpuinfo").read_text() if platform.system() == "Linux" else ""
    model = re.search(r"model name\s*: (.*)", facts)
    version = re.findall(r"version n?([\d.]+)", run("ffmpeg", "-version")) or ["unknown"]
    name = model[1] if model else platform.machine()
    return f"{os.cpu_count()} cores of {name}, FFmpeg {version[0]}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clip", type=Path, help="a few seconds of 1080p footage")
    parser.add_argument("sections", nargs="*", help=f"any of: {' '.join(SECTIONS)}")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        clip = arguments.clip.resolve() if arguments.clip else Path(folder, "sample.mp4")
        if not arguments.clip:
            ffmpeg("-i", ROOT / "samples/clip.mp4", "-t", 2, "-an", "-s", "1920x1080", clip)
        os.chdir(folder)
        for name in arguments.sections or SECTIONS:
            command = f"make bench CLIP={clip.name}" if arguments.clip else "make bench"
            text = f"{SECTIONS[name](clip)}\n\n`{command}` on {machine()}."
            print(text, end="\n\n", flush=True)
            fill("performance.md", name, text)


if __name__ == "__main__":
    main()
