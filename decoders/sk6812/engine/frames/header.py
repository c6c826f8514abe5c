"""The two words that a TM1814 takes before its pixels: the currents, and their complement."""

from .. import kinds
from ..events import Header
from ..pulses.burst import pack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..findings import Finding
    from ..layout import WordLayout
    from ..pulses.burst import Burst

_HIGHEST_SETTING = 63
_LEAST_MA, _MA_A_STEP = 6.5, 0.5


def is_valid_header(digits: "bytes", layout: "WordLayout") -> bool:
    if len(digits) != layout.header_bits:
        return False
    data = pack(digits)
    settings, check = data[: layout.size], data[layout.size :]
    return max(settings) <= _HIGHEST_SETTING and check == bytes(
        255 - setting for setting in settings
    )


def read_header(burst: "Burst", layout: "WordLayout") -> "list[Finding]":
    """Give the burst its header, which ends where its words begin. Returns what is wrong."""
    if burst.skip is None or burst.skip < layout.header_bits:
        return []
    first = burst.skip - layout.header_bits
    digits = burst.digits[first : burst.skip]
    data = pack(digits)
    settings = layout.to_rgb(data[: layout.size])
    currents = [_LEAST_MA + _MA_A_STEP * (setting & _HIGHEST_SETTING) for setting in settings]
    ss, es = burst.pulse(first)[0], burst.pulse(burst.skip - 1)[1]
    burst.header = Header(burst.source, ss, es, currents, is_valid_header(digits, layout))
    if burst.header.valid or burst.doubts:
        return []
    what = "the header is {}, and not four currents up to 3f and then their complement".format(
        " ".join("{:02x}".format(byte) for byte in data)
    )
    return [burst.finding(kinds.BAD_HEADER, what)]
