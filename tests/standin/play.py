"""Plays captures to the decoders in the stand-in host, on any Python from 3.4.

It reads a JSON list of `sigrokdecode.run`'s arguments, and prints the annotations of each run.
"""

import importlib
import json
import sys

import sigrokdecode


def play(runs):
    return [
        sigrokdecode.run(importlib.import_module(name).Decoder, *arguments).annotations
        for name, arguments in runs
    ]


if __name__ == "__main__":
    json.dump(play(json.load(sys.stdin)), sys.stdout)
