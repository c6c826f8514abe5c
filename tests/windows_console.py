"""Runs a command in the Windows console that this script has, and prints the outcome as JSON.

The first argument is a text, or empty. With a text, the command's output is piped, and Ctrl-C is
pressed when a line has that text. Without one, the command writes to the console.
"""

import ctypes
import json
import msvcrt
import os
import signal
import subprocess
import sys
from ctypes import wintypes

KERNEL32 = ctypes.windll.kernel32
OBEYS_ESCAPE_CODES = 0x0004


def interrupted(command, text):
    # A parent that ignores Ctrl-C passes that on, so turn it on again. This process survives it.
    KERNEL32.SetConsoleCtrlHandler(None, False)
    signal.signal(signal.SIGINT, lambda *_: None)
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, **merged) as process:
        output = ""
        while text not in output and (line := process.stdout.readline()):
            output += line
        KERNEL32.GenerateConsoleCtrlEvent(signal.CTRL_C_EVENT, 0)
        output += process.stdout.read()
    return {"returncode": process.returncode, "output": output}


def on_the_screen(command):
    # The mode can be read only through a handle that may read, which `open` refuses to make.
    with open(os.open("CONOUT$", os.O_RDWR), "wb", buffering=0) as screen:
        handle, mode = wintypes.HANDLE(msvcrt.get_osfhandle(screen.fileno())), wintypes.DWORD()
        KERNEL32.GetConsoleMode(handle, ctypes.byref(mode))
        KERNEL32.SetConsoleMode(handle, mode.value & ~OBEYS_ESCAPE_CODES)
        status = subprocess.call(command, stdout=screen, stderr=screen)
        KERNEL32.GetConsoleMode(handle, ctypes.byref(mode))
    return {"returncode": status, "obeys_escape_codes": bool(mode.value & OBEYS_ESCAPE_CODES)}


if __name__ == "__main__":
    _, text, *command = sys.argv
    print(json.dumps(interrupted(command, text) if text else on_the_screen(command)))
