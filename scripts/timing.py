"""Timing commands."""

import json
import os
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from manual import KUWAHARA, Word, run

Key = TypeVar("Key")


@dataclass(order=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def cost(*words: Word) -> Cost:
    """Memory is the peak of the largest process. GNU time reports it, since a child of Python
    would start from Python's own peak."""
    started = time.perf_counter()
    user, system, kilobytes = run("time", "-f", "%U %S %M", *words).split()[-3:]
    return Cost(time.perf_counter() - started, float(user) + float(system), int(kilobytes) / 1024)


def in_turns(trials: Mapping[Key, Callable[[], float]], rounds: int) -> dict[Key, float]:
    """The best of each trial. They take turns, so that a busy moment slows all alike."""
    results = [{key: trial() for key, trial in trials.items()} for _ in range(rounds)]
    return {key: min(result[key] for result in results) for key in trials}


def stats(words: Sequence[Word], simd: str = "") -> dict[str, float]:
    """The numbers in the `done` and `stats` events of one conversion."""
    command = [KUWAHARA, *map(str, words), "-y", "--stats", "--progress", "json"]
    environment = {**os.environ, "KUWAHARA_SIMD": simd}
    said = subprocess.run(command, env=environment, capture_output=True, check=True).stderr
    done, figures = map(json.loads, said.splitlines()[-2:])
    return {**done, **figures}


def stolen_seconds() -> float:
    """The processor time that a virtual machine's host has given to others, where Linux tells."""
    figures = Path("/proc/stat")
    return int(figures.read_text().split()[8]) / 100 if figures.exists() else 0
