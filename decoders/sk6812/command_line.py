"""What the host's command line tells a decoder, where the decoder API does not."""

import os.path


def host_command_line() -> "list[str]":
    """Empty where the system does not tell. An embedded Python has no `sys.argv` to ask."""
    try:
        with open("/proc/self/cmdline", "rb") as file:
            return file.read().decode("utf-8", "replace").split("\0")
    except OSError:
        return []


def _is_program(name: "str", command_line: "list[str]") -> bool:
    """Also under a longer name, such as PulseView-0.4.2-x86_64.AppImage."""
    return any(name in os.path.basename(word).lower() for word in command_line[:1])


def flush_does_harm(command_line: "list[str]") -> bool:
    """Would annotations go astray if they were put while the host stops the decoder?

    libsigrokdecode 0.5.3 never tells a decoder that the samples have ended. It only fails the last
    `wait()` when it stops the decoder, and what is put then still reaches the host. In sigrok-cli
    that is how the last frame gets printed. In two cases it does harm:

    - PulseView stops a decoder after it has moved on to the next segment of the capture, and would
      show the annotations there.
    - With --protocol-decoder-jsontrace, sigrok-cli has closed the JSON by then.
    """
    return _is_program("pulseview", command_line) or "--protocol-decoder-jsontrace" in command_line
