"""Which program has loaded the decoder, and what that means. The decoder API does not tell."""

import os.path
import sys


def host_command_line() -> "list[str]":
    """An embedded Python has no `sys.argv`. Outside Linux, only the program's path is known."""
    try:
        with open("/proc/self/cmdline", "rb") as file:
            words = file.read().decode("utf-8", "replace").split("\0")
        # The first word may be a link or a launcher with any name.
        return [os.readlink("/proc/self/exe")] + words[1:]
    except OSError:
        return [sys.executable or ""]


class Host:
    """How a host differs from one that simply says when the samples have ended.

    libsigrokdecode 0.5.3 never says so. It only fails the last `wait()` when it stops the decoder,
    and what is put then still reaches the host. That is how sigrok-cli prints the last frame.
    """

    def __init__(self, command_line: "list[str]") -> None:
        program = os.path.basename(command_line[0]).lower() if command_line else ""
        self.is_pulseview = "pulseview" in program
        # It leaves the decoder waiting while the user looks. When it does stop the decoder, it may
        # have moved on to the next segment of the capture, and would show annotations there.
        self.is_viewer = self.is_pulseview or "scopy" in program
        # Outside Linux, an embedded Python may know only its own name. It may be in a viewer.
        is_nameless = not program or program.startswith("python")
        is_libsigrokdecode = "sigrokdecode" in sys.builtin_module_names
        self.may_keep_waiting = self.is_viewer or (is_nameless and is_libsigrokdecode)
        # sigrok-cli closes the JSON before it stops the decoder, so what is held back is lost.
        self.loses_the_end = "--protocol-decoder-jsontrace" in command_line
        self.flushes_on_stop = not self.is_viewer and not self.loses_the_end
        # sigrok-cli gives DOUT the capture's second channel, unless some channel is named.
        names_channel = any("din=" in word or "dout=" in word for word in command_line[1:])
        self.assigns_dout_unasked = "sigrok-cli" in program and not names_channel


def is_stop(error: "Exception") -> bool:
    """Is this how `wait()` fails in libsigrokdecode 0.5.3, or in gusmanb's LogicAnalyzer?"""
    return isinstance(error, SystemError) or error.args == ("Terminated",)
