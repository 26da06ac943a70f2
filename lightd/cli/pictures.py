"""This module decodes picture files with Pillow, and fits them to a panel."""

import contextlib
import io
import warnings
from collections.abc import Iterator

from PIL import Image, ImageOps, UnidentifiedImageError

from lightd.client.images import image_bytes
from lightd.errors import LightdError
from lightd.text import printable

FORMATS = ("PNG", "JPEG", "GIF", "WEBP")
MOST_BYTES = 50_000_000
MOST_PIXELS = 25_000_000  # a phone's photo fits, and takes 100 MB when it is decoded
MOST_FRAMES, MOST_PIXELS_IN_ALL = 5000, 250_000_000
_LEAST_FRAME_MS, _USUAL_FRAME_MS = 11, 100  # as browsers play a frame that is shorter
_TOO_LARGE = f"it has over {MOST_PIXELS // 10**6} million pixels; scale it down"
_TOO_LONG = (
    f"it has over {MOST_FRAMES} frames, or {MOST_PIXELS_IN_ALL // 10**6} million pixels in all; "
    "scale it down, or pipe it from ffmpeg into `lightd stream`"
)


def open_picture(path: str) -> Image.Image:
    """With its size checked, and nothing decoded yet."""
    try:
        with open(path, "rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from None
    if len(data) > MOST_BYTES:
        raise _refusal(path, f"it is over {MOST_BYTES // 10**6} MB; scale it down")
    with _decoding(path):
        picture = Image.open(io.BytesIO(data), formats=FORMATS)
        _check_size(picture, path, 1)
        _check_size(picture, path, _frame_count(picture))
    return picture


def fitted_frames(
    picture: Image.Image, path: str, width: int, height: int
) -> list[tuple[bytes, float]]:
    """RGB for each frame, and the seconds that it stands."""
    frames = []
    with _decoding(path):
        longest = 4 * max(width, height)
        picture.draft(None, (longest, longest))  # a JPEG can be decoded small, and much sooner
        count = _frame_count(picture)
        # An animated PNG may open with a still, for programs that cannot play it.
        for number in range(count > 1 and bool(picture.info.get("default_image")), count):
            picture.seek(number)
            _check_size(picture, path, count)  # a GIF's frame can enlarge it
            frame, _ = image_bytes(_fitted(picture, width, height), "rgb")
            ms = picture.info.get("duration") or 0
            frames.append((frame, (ms if ms >= _LEAST_FRAME_MS else _USUAL_FRAME_MS) / 1000))
    return frames


def _fitted(picture: Image.Image, width: int, height: int) -> Image.Image:
    """All of it, centered and in its own proportions. A strip has none, and gets its columns."""
    frame = ImageOps.exif_transpose(picture) or picture
    if frame.mode.startswith("I"):  # 16 bits, which Pillow's conversion would cut off at 255
        frame = frame.convert("I").point(lambda gray: gray / 257 + 0.5).convert("L")
    scale = min(width / frame.width, height / frame.height)
    size = max(round(frame.width * scale), 1), max(round(frame.height * scale), 1)
    if height == 1:
        size = width, 1
    # A box averages what it shrinks, and keeps the edges of pixel art that it enlarges.
    frame = frame.convert("RGBA").resize(size, Image.Resampling.BOX)
    panel = Image.new("RGBA", (width, height))
    panel.paste(frame, ((width - size[0]) // 2, (height - size[1]) // 2))
    return panel


def _frame_count(picture: Image.Image) -> int:
    """A camera's JPEG may hold previews too, which are no animation."""
    return 1 if picture.format == "MPO" else getattr(picture, "n_frames", 1)


def _check_size(picture: Image.Image, path: str, frames: int) -> None:
    pixels = picture.width * picture.height
    if pixels > MOST_PIXELS:
        raise _refusal(path, _TOO_LARGE)
    if frames > MOST_FRAMES or frames * pixels > MOST_PIXELS_IN_ALL:
        raise _refusal(path, _TOO_LONG)


@contextlib.contextmanager
def _decoding(path: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except LightdError:
        raise
    except UnidentifiedImageError:
        fix = "for a video, pipe it from ffmpeg into `lightd stream`"
        raise _refusal(path, f"it is no PNG, JPEG, GIF or WebP picture; {fix}") from None
    except (Image.DecompressionBombError, MemoryError):
        raise _refusal(path, _TOO_LARGE) from None
    except Exception as error:  # Pillow's decoders raise errors of many kinds
        raise _refusal(path, f"it is damaged ({error}); save it anew") from None


def _refusal(path: str, reason: str) -> LightdError:
    return LightdError("usage", printable(f"cannot play {path}: {reason}"))
