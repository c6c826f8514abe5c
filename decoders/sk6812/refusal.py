"""Says why a capture cannot be decoded. PulseView itself says only 'Decoder reported an error'."""

import threading

from .edge_pump import idle_step
from .stall_timer import StallTimer
from .verdict_rows import VerdictRows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sigrokdecode import Decoder

    from .host import Host
    from .outputs import Outputs


def refuse(decoder: "Decoder", outputs: "Outputs", host: "Host", reason: "str") -> None:
    """In a viewer this never returns: it follows the capture, to span it with the reason."""
    rows = VerdictRows(outputs, 0)
    if not host.is_viewer:
        rows.show_no_verdict(0, reason)
        return

    def show(stands_still: "Callable[[], bool]") -> None:
        # The reason may quote an option, and a tooltip would take its text for HTML.
        rows.show_no_verdict(decoder.samplenum, reason.replace("<", "\u2039"))

    with StallTimer(lambda: decoder.samplenum, threading.Lock(), show):
        while True:
            decoder.wait({"skip": idle_step(decoder.samplenum)})
