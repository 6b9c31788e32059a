"""Pictures that users send. Each is drawn anew, so that only its pixels are kept and served."""

import io

from core.values.messages import Message, Refused

MOST_MEGABYTES = 10
MOST_PIXELS = 50_000_000


def redrawn(content: bytes, *, fits: tuple[int, int], file_format: str) -> bytes:
    from PIL import Image, ImageOps

    unreadable = Refused(Message("Choose a PNG or JPEG picture of at most %(most)s MB.", most=MOST_MEGABYTES))
    if len(content) > MOST_MEGABYTES * 2**20:
        raise unreadable
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "WEBP")) as sent:
            if sent.width * sent.height > MOST_PIXELS:
                raise unreadable
            picture = ImageOps.exif_transpose(sent).convert("RGBA" if file_format == "PNG" else "RGB")
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        raise unreadable from None
    picture.thumbnail(fits)
    picture.info = {}
    written = io.BytesIO()
    picture.save(written, file_format)
    return written.getvalue()
