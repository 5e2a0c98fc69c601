"""What the scripts that write parts of the manual share."""

import os
import re
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
KUWAHARA = str(Path(os.environ.get("KUWAHARA", ROOT / "target/release/kuwahara")).resolve())
# The default style, and the quick one.
STYLES = ["watercolor", "wash"]

Word = str | Path | int | float


def run(*words: Word) -> str:
    """Runs a command, and returns all that it printed."""
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{words[0]} failed: {done.stderr[-2000:]}")
    return done.stdout + done.stderr


def ffmpeg(*words: Word) -> None:
    run("ffmpeg", "-nostdin", "-v", "error", "-y", *words)


def filters() -> list[str]:
    """The names that the program's own help gives."""
    listed = re.findall(r"The Kuwahara filter: (.*) or none", run(KUWAHARA, "styles", STYLES[0]))
    return str(listed[0]).split(", ")


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def fill(page: str, name: str, text: str) -> None:
    """Replaces what stands between `<!-- name -->` and `<!-- end -->` in a page of docs/."""
    path = ROOT / "docs" / page
    block = f"<!-- {name} -->\n{text}\n<!-- end -->"
    filled, count = re.subn(
        f"<!-- {name} -->.*?<!-- end -->", lambda _: block, path.read_text(), flags=re.S
    )
    if count != 1:
        raise SystemExit(f"{page} has no place for {name}")
    path.write_text(filled)
