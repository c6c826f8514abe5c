"""A stand-in for the module that a sigrok host gives its decoders. For tests; never installed.

`run` plays edges to a decoder in the manner of one of `HOSTS`. It runs on Python 3.4 too.
"""

import sys
from bisect import bisect_right
from collections import namedtuple
from contextlib import ExitStack, contextmanager
from unittest import mock

OUTPUT_ANN, OUTPUT_PYTHON, OUTPUT_BINARY = range(3)
SRD_CONF_SAMPLERATE = 10000

# How each host ends:
#   sigrok-cli  libsigrokdecode 0.5.3 stops the decoder, which fails its wait with SystemError
#   pulseview   the same library, but the decoder is left waiting, and its stall timer goes off
#   master      moves samplenum to the capture's length, and raises EOFError
#   dsview      leaves the decoder waiting, and calls its end()
#   gusmanb     raises Exception("Terminated"), and calls start() before reset()
HOSTS = ("sigrok-cli", "pulseview", "master", "dsview", "gusmanb")

UNASSIGNED = 0xFF

Annotation = namedtuple("Annotation", "ss es name texts")
Output = namedtuple("Output", "annotations packets binary")


class _LeftWaiting(BaseException):
    """Ends a run in which the real host would leave the decoder in `wait()` for ever."""


class _SharedPins:
    """DSView refills one tuple for every `wait()`, which Python allows only its sole owner."""

    def __init__(self):
        self._tuple = tuple([UNASSIGNED] * 2)
        self._references_when_free = sys.getrefcount(self._tuple)

    def refill(self, pins):
        if sys.getrefcount(self._tuple) > self._references_when_free:
            raise SystemError("the decoder still holds the tuple of the last wait()")
        self._tuple = tuple(pins)
        return self._tuple


class Decoder:
    """The base class of decoders, with the host's side of the conversation."""

    def register(self, output_type):
        return output_type

    def has_channel(self, index):
        return index < len(self._lines)

    def put(self, ss, es, output, data):
        assert type(ss) is int and type(es) is int
        if output == OUTPUT_ANN:
            number, texts = data
            assert type(data) is list and type(texts) is list
            assert all(type(text) is str for text in texts)
            self._output.annotations.append(Annotation(ss, es, self.annotations[number][0], texts))
        elif output == OUTPUT_BINARY:
            number, content = data
            assert type(data) is list and type(content) is bytes and content
            self._output.binary.append((self.binary[number][0], content))
        else:
            self._output.packets.append((ss, es, data))

    def _level(self, pin, sample):
        level, edges = self._lines[pin]
        return level ^ bisect_right(edges, sample) & 1

    def _first_match(self, condition):
        ((key, term),) = condition.items()
        if key == "skip":
            assert term >= 0
            return self.samplenum + term
        edges = self._lines[key][1]
        level = self._level(key, self.samplenum)
        if term == "lh"[level]:
            return self.samplenum
        at = bisect_right(edges, self.samplenum) + (term == "fr"[level])
        return edges[at] if at < len(edges) else self._length

    def _out_of_samples(self):
        self._exhausted = True
        if self._host == "master":
            self.samplenum = self._length
            raise EOFError
        if self._host == "gusmanb":
            raise Exception("Terminated")
        self._stall()
        raise SystemError if self._host == "sigrok-cli" else _LeftWaiting

    def _stall(self):
        if self._on_stall is not None:
            self._on_stall(lambda: True)

    @contextmanager
    def _timer(self, position, lock, on_stall):
        """In place of the decoder's stall timer: it goes off when the host says, with no thread."""
        self._on_stall = on_stall
        yield

    def wait(self, conditions=None):
        if not conditions:
            conditions = {"skip": 1 if self.samplenum else 0}
        if isinstance(conditions, dict):
            conditions = [conditions]
        matches = [self._first_match(condition) for condition in conditions]
        while self._stalls and self._stalls[0] <= min(matches):
            del self._stalls[0]
            self._stall()
        if min(matches) >= self._length:
            self._out_of_samples()
        self.samplenum = min(matches)
        self.matched = tuple(match == self.samplenum for match in matches)
        pins = [self._level(pin, self.samplenum) for pin in range(len(self._lines))]
        pins += [UNASSIGNED] * (2 - len(pins))
        if self._host != "dsview":
            return tuple(pins)
        self.matched = sum(matched << bit for bit, matched in enumerate(self.matched))
        return self._pins.refill(pins)


def run(
    decoder_class, lines, length, samplerate, host="sigrok-cli", stalls=(), command=None, **options
):  # fmt: skip
    """`lines` holds (opening level, edges) for each assigned channel.

    A live capture stands still for a while at each of `stalls`. `command` is the host's own.
    """
    decoder = decoder_class()
    defaults = {option["id"]: option["default"] for option in decoder_class.options}
    assert all(type(value) is type(defaults[name]) for name, value in options.items())
    decoder.options = dict(defaults, **options)
    decoder.samplenum = 0
    decoder._lines, decoder._length, decoder._host = lines, length, host
    decoder._pins, decoder._exhausted = _SharedPins(), False
    decoder._stalls, decoder._on_stall = sorted(stalls), None
    decoder._output = Output([], [], [])
    if host == "gusmanb":
        decoder.start()
        decoder.reset()
    if samplerate:
        decoder.metadata(SRD_CONF_SAMPLERATE, samplerate)
    if host != "gusmanb":
        decoder.start()
    with ExitStack() as patches:
        command_line = command or [host, "-P", "sk6812:din=D0"]
        patches.enter_context(mock.patch("sk6812.pd.host_command_line", lambda: command_line))
        for module in ("edge_pump", "refusal"):
            patches.enter_context(mock.patch("sk6812." + module + ".StallTimer", decoder._timer))
        try:
            decoder.decode()
        except _LeftWaiting:
            if host == "dsview":
                decoder.last_samplenum = length
                decoder.end()
        except Exception as error:
            is_end = isinstance(error, (SystemError, EOFError)) or error.args == ("Terminated",)
            if not (is_end and decoder._exhausted):
                raise
    return decoder._output
