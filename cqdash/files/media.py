"""WAV audio, and PNG and JPEG images."""

import warnings
from pathlib import Path

import numpy as np

from .collect import Collector, Refused


def read_wav(path: Path, out: Collector) -> None:
    from scipy.io import wavfile

    width, declared, present = _wav_layout(path)
    out.reserve("the audio", [present // width])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)
        rate, samples = wavfile.read(path)
    if samples.dtype.kind == "i":  # SciPy pads 24-bit samples with low zero bits
        samples = samples >> 8 * (samples.dtype.itemsize - width)
    out.note(f"{8 * width}-bit samples at {rate:,} Hz, in the file's own values.")
    if present < declared:
        out.note(f"The audio ends after {len(samples):,} samples, earlier than its header says.")
    for number, channel in enumerate(np.atleast_2d(samples.T), 1):
        out.add(f"channel {number}", channel, "audio")


def _wav_layout(path: Path) -> tuple[int, int, int]:
    """Bytes in a sample, and bytes of samples that the header declares and that the file holds."""
    with path.open("rb") as file:
        form = file.read(12)[:4]

        def number(raw: bytes) -> int:
            return int.from_bytes(raw, "big" if form == b"RIFX" else "little")

        width = long_size = 0
        while len(tag := file.read(8)) == 8:
            start, size = file.tell(), number(tag[4:])
            if tag[:4] == b"data" and width:
                size = long_size if form == b"RF64" else size
                return width, size, min(size, path.stat().st_size - start)
            chunk = file.read(16)
            if tag[:4] == b"fmt ":
                if number(chunk[:2]) not in (1, 3, 0xFFFE):
                    raise Refused("the WAV file is compressed; save it as PCM or floating point")
                width = number(chunk[12:14]) // max(1, number(chunk[2:4]))
            elif tag[:4] == b"ds64":
                long_size = number(chunk[8:])
            file.seek(start + size + size % 2)
    raise ValueError("it has no samples")


def read_image(path: Path, out: Collector) -> None:
    from PIL import Image, ImageOps, JpegImagePlugin, PngImagePlugin

    with path.open("rb") as file:
        head = file.read(26)
        file.seek(0)
        # Opening through the plugins puts our size limit in the place of Pillow's.
        is_png = head.startswith(b"\x89PNG")
        image: Image.Image = (PngImagePlugin.PngImageFile if is_png else JpegImagePlugin.JpegImageFile)(file)
        out.reserve(f"the {image.width:,}×{image.height:,} image", image.size)
        if getattr(image, "n_frames", 1) > 1:
            out.note("Only the first frame is read.")
        image.load()
        ImageOps.exif_transpose(image, in_place=True)
    if image.has_transparency_data:
        out.note("Transparency is ignored.")
    if image.mode not in ("L", "I", "I;16"):
        if image.mode not in ("1", "LA"):
            out.note("Colour is read as grey: 0.299 R + 0.587 G + 0.114 B, rounded.")
        if is_png and head[24] == 16:
            out.note("16-bit channels are read at 8 bits; save the image as plain grey to keep all 16.")
        image.info.pop("transparency", None)
        image = image.convert("L")
    out.add("image", np.asarray(image), "image")
