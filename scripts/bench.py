"""Measures the product beside its peers, and writes the tables in docs/performance.md."""

import argparse
import os
import platform
import re
import tempfile
import time
from pathlib import Path

import bench_jobs
import bench_live
import bench_motion
import bench_peers
import bench_speed
from footage import benchmark_clip
from manual import fill, run

SECTIONS = {
    "kernels": bench_speed.kernels,
    "conversions": bench_speed.conversions,
    "live": bench_live.measure,
    "jobs": bench_jobs.measure,
    "motion": bench_motion.motion,
    "flicker": bench_motion.flicker,
    "peers": bench_peers.measure,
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
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {min(unknown)}; choose from {', '.join(SECTIONS)}")
    given = arguments.clip and arguments.clip.resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        clip = given or benchmark_clip(Path(folder, "sample.mp4"))
        for name in arguments.sections or SECTIONS:
            started = time.perf_counter()
            command = f"make bench ONLY={name}" + (f" CLIP={clip.name}" if given else "")
            text = f"{SECTIONS[name](clip)}\n\n`{command}` on {machine()}."
            print(f"{text}\n({time.perf_counter() - started:.0f} s)\n", flush=True)
            fill("performance.md", name, text)


if __name__ == "__main__":
    main()
