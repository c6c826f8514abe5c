"""The one exception that bad input or bad arguments raise."""


class LedprobeError(Exception):
    """Unusable input or arguments. Its text is one line: the file, the place and the cause."""
