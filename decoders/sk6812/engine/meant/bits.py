"""Data as bytes, and as digits such as b'0110', in which a stretch can start at any bit."""

from ..pulses.burst import pack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..events import Frame

# Tables for `bytes.translate`.
COMPLEMENTED = bytes(range(255, -1, -1))
REVERSED = bytes(int(format(byte, "08b")[::-1], 2) for byte in range(256))


def digits_of(data: "bytes") -> bytes:
    return bin(int.from_bytes(b"\1" + data, "big"))[3:].encode()


def bytes_of(digits: "bytes") -> bytes:
    """Digits that fill no byte are left out."""
    return pack(digits[: len(digits) // 8 * 8])


def digits_sent(frame: "Frame") -> bytes:
    return digits_of(frame.wire) + frame.spare


def xor(first: "bytes", second: "bytes") -> bytes:
    """As long as the shorter. Of two strings of digits, it has a byte 1 where they differ."""
    size = min(len(first), len(second))
    difference = int.from_bytes(first[:size], "big") ^ int.from_bytes(second[:size], "big")
    return difference.to_bytes(size, "big")


def ones(data: "bytes") -> int:
    return bin(int.from_bytes(data, "big")).count("1")


def common_start(first: "bytes", second: "bytes") -> int:
    difference = xor(first, second)
    return len(difference) - len(difference.lstrip(b"\0"))


def common_end(first: "bytes", second: "bytes") -> int:
    return common_start(first[::-1], second[::-1])
