"""A utility's colour, made fit to be read. Contrast is as WCAG 2.1 defines it."""

USUAL = "#0f766e"
# A little over WCAG's 4.5, as the text may stand on a tinted ground.
LEAST_CONTRAST = 5.2

Channels = tuple[float, ...]


def legible(colour: str) -> str:
    """The same hue, darkened until it stands out from white: as text on it, and as a ground under it."""
    channels = _channels(colour or USUAL)
    while _contrast_with_white(channels) < LEAST_CONTRAST:
        channels = tuple(int(each * 0.97) for each in channels)
    return _written(channels)


def tint(colour: str) -> str:
    """A pale ground of the same hue."""
    return _written(tuple(255 - (255 - each) * 0.12 for each in _channels(legible(colour))))


def _channels(colour: str) -> Channels:
    return tuple(bytes.fromhex(colour.removeprefix("#")))


def _written(channels: Channels) -> str:
    return "#" + bytes(round(each) for each in channels).hex()


def _contrast_with_white(channels: Channels) -> float:
    shares = [each / 255 for each in channels]
    red, green, blue = (each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in shares)
    return float(1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05))
