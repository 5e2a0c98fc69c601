"""Makes samples/ from the photographs that scikit-image ships. Needs ffmpeg."""

from importlib.resources import files
from pathlib import Path

from manual import ROOT, ffmpeg

SAMPLES = ROOT / "samples"
PHOTOS = Path(str(files("skimage"))) / "data"
SHOTS = ["coffee.png", "chelsea.png", "rocket.jpg"]
SECONDS = 2
NOTES = [261.63, 329.63, 392.0, 523.25, 392.0, 329.63]


def shot(index: int) -> str:
    """A slow push in. It is made large first, so that it moves by less than a pixel."""
    return (
        f"[{index}]scale=3840:-2:flags=lanczos,crop=3840:2160,setsar=1,"
        f"zoompan=z=1+on/600:x=(iw-iw/zoom)/2:y=(ih-ih/zoom)/2:d={25 * SECONDS}:s=960x540,"
        f"scale=out_color_matrix=bt709:out_range=tv,format=yuv420p[shot{index}];"
    )


def chimes() -> str:
    notes = (
        f"gte(t,{start})*exp(-3*abs(t-{start}))*sin(2*PI*{pitch}*t)"
        for start, pitch in enumerate(NOTES)
    )
    return f"aevalsrc='0.25*({'+'.join(notes)})':s=48000:d={SECONDS * len(SHOTS)}[sound]"


def main() -> None:
    inputs = [word for name in SHOTS for word in ("-i", str(PHOTOS / name))]
    shots = range(len(SHOTS))
    joined = "".join(f"[shot{index}]" for index in shots) + f"concat={len(SHOTS)}[picture];"
    graph = "".join(map(shot, shots)) + joined + chimes()
    options = (
        "-map [picture] -map [sound] -crf 21 -preset veryslow -b:a 64k -colorspace bt709 "
        "-color_primaries bt709 -color_trc bt709 -map_metadata -1 -movflags +faststart"
    )
    ffmpeg(*inputs, "-filter_complex", graph, *options.split(), SAMPLES / "clip.mp4")
    ffmpeg("-i", PHOTOS / "astronaut.png", "-pred", "mixed", SAMPLES / "still.png")
    oval = "color=s=512x512,format=gray,geq='255*clip(180*(1-hypot((X-245)/150,(Y-225)/205)),0,1)'"
    ffmpeg("-f", "lavfi", "-i", oval, "-frames:v", 1, SAMPLES / "oval.png")


if __name__ == "__main__":
    main()
