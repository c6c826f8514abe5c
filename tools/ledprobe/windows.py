"""What the console and the pipes need on Windows. On other systems this module is empty."""

import sys

if sys.platform == "win32":
    import _winapi
    import ctypes
    import errno
    import io
    import msvcrt
    import os
    from ctypes import wintypes
    from typing import Any, TextIO

    _ENABLE_VIRTUAL_TERMINAL_PROCESSING = 0x0004

    def enable_escape_codes(stream: TextIO) -> bool:
        """Have the console obey colour codes, which it otherwise prints. False if it cannot."""
        kernel32, mode = ctypes.windll.kernel32, wintypes.DWORD()
        console = wintypes.HANDLE(msvcrt.get_osfhandle(stream.fileno()))
        return bool(
            kernel32.GetConsoleMode(console, ctypes.byref(mode))
            and kernel32.SetConsoleMode(console, mode.value | _ENABLE_VIRTUAL_TERMINAL_PROCESSING)
        )

    class _OutputPipe(io.FileIO):
        def write(self, data: Any) -> int:
            try:
                return super().write(data)
            except OSError as error:
                if error.errno == errno.EINVAL:
                    raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
                raise

    def with_broken_pipe_errors(stream: TextIO) -> TextIO:
        """Windows reports a pipe whose reader has gone as "Invalid argument". Report it by name."""
        descriptor = stream.fileno()
        if _winapi.GetFileType(msvcrt.get_osfhandle(descriptor)) != _winapi.FILE_TYPE_PIPE:
            return stream
        pipe = io.BufferedWriter(_OutputPipe(descriptor, "w", closefd=False))
        return io.TextIOWrapper(pipe, stream.encoding, line_buffering=bool(stream.line_buffering))

    def pipe_of_size(size: int) -> tuple[int, int]:
        """Like `os.pipe`, whose pipe holds only 4 KB here and cannot be widened later."""
        reading, writing = _winapi.CreatePipe(None, size)
        return msvcrt.open_osfhandle(reading, os.O_RDONLY), msvcrt.open_osfhandle(writing, 0)
