"""Writes tests/photos/: the kinds of picture that Debian's programs cannot make.

Each shows four flat quarters. Needs: pip install numpy pillow pillow-heif
"""

import io
import itertools
import struct
from pathlib import Path

import numpy as np
import pillow_heif
from PIL import Image

FOLDER = Path(__file__).resolve().parent.parent / "tests/photos"
QUARTERS = np.array([[(200, 70, 50), (60, 160, 90)], [(70, 80, 200), (10, 10, 10)]], np.uint8)
ORIENTATION, ARTIST = 274, 315


def enlarged(quarters: np.ndarray, width: int, height: int) -> np.ndarray:
    return quarters.repeat(height // 2, 0).repeat(width // 2, 1)


def tiled() -> bytes:
    """Eight tiles that overhang, at 10 bits and of limited range, to be turned clockwise."""
    exif = Image.Exif()
    exif.update({ORIENTATION: 6, ARTIST: "Studio"})
    samples = enlarged(QUARTERS, 240, 120).astype("<u2") * 257
    file = io.BytesIO()
    pillow_heif.from_bytes("RGB;16", (240, 120), samples.tobytes()).save(
        file,
        quality=90,
        tile_size=64,
        exif=exif.tobytes(),
        xmp=b"<a/>",
        matrix_coefficients=1,
        full_range_flag=0,
        color_primaries=1,
        transfer_characteristics=13,
    )
    return file.getvalue()


def with_shared_tags(file: bytes) -> bytes:
    """Its EXIF describes several items, as from iOS 18 on. That takes the place of XMP's link."""
    at = file.index(b"cdsc") - 4
    assert file[at + 18 : at + 22] == b"cdsc"
    source, _, primary = struct.unpack_from(">3H", file, at + 8)
    others = [item for item in range(1, 9) if item != primary][:7]
    link = struct.pack(">I4s10H", 28, b"cdsc", source, 8, primary, *others)
    return file[:at] + link + file[at + 28 :]


def ink_profile() -> bytes:
    """A press on which cyan, magenta and yellow each give one of the first three quarters."""
    # Lab, as ICC stores it.
    paper, black = (255, 128, 128), (30, 128, 128)
    inks = [(123, 179, 169), (150, 84, 156), (104, 161, 64)]
    corners = b""
    for *colours, key in itertools.product((0, 1), repeat=4):
        is_mixed = key or sum(colours) > 1
        corners += bytes(black if is_mixed else inks[colours.index(1)] if any(colours) else paper)
    identity = struct.pack(">9i", *(65536 * (entry % 4 == 0) for entry in range(9)))
    line = bytes(range(256))
    table = b"mft1" + bytes(4) + bytes([4, 3, 2, 0]) + identity + line * 4 + corners + line * 3
    head = struct.pack(">II", 144 + len(table), 0) + b"\2\0\0\0prtrCMYKLab " + bytes(12) + b"acsp"
    head = head.ljust(68, b"\0") + struct.pack(">3i", 63190, 65536, 54061)
    return head.ljust(128, b"\0") + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table


def main() -> None:
    heic = tiled()
    (FOLDER / "tiled.heic").write_bytes(heic)
    (FOLDER / "shared_tags.heic").write_bytes(with_shared_tags(heic))
    plain = Image.fromarray(enlarged(QUARTERS, 32, 32))
    plain.save(FOLDER / "jpeg_inside.tif", compression="jpeg", quality=95)
    plain.convert("YCbCr").save(FOLDER / "ycbcr_inside.tif", compression="jpeg", quality=95)
    plain.save(FOLDER / "big.tif", big_tiff=True)
    amounts = enlarged(255 * np.eye(4, dtype=np.uint8).reshape(2, 2, 4), 32, 32)
    inks = Image.frombytes("CMYK", (32, 32), amounts.tobytes())
    inks.save(FOLDER / "inks.jpg", icc_profile=ink_profile(), quality=95)
    inks.save(FOLDER / "inks.tif", icc_profile=ink_profile(), compression="tiff_lzw")


if __name__ == "__main__":
    main()
