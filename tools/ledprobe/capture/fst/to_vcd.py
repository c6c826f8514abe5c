"""A program that prints the FST trace named by its argument as a VCD.

It runs in a process of its own, because libfst answers a damaged file by exiting or crashing.
"""

import importlib
import sys


def main(path: str, most_bytes: int, most_seconds: int) -> int:
    if sys.platform == "linux":
        import resource

        for kind, limit in (
            (resource.RLIMIT_AS, most_bytes),
            (resource.RLIMIT_CPU, most_seconds),
            (resource.RLIMIT_CORE, 0),
        ):
            allowed = resource.getrlimit(kind)[0]
            if allowed == resource.RLIM_INFINITY or allowed > limit:
                resource.setrlimit(kind, (limit, limit))
    binding = importlib.import_module("pylibfst")
    libfst, null = binding.lib, binding.ffi.NULL
    trace = libfst.fstReaderOpen(path.encode(sys.getfilesystemencoding(), "surrogateescape"))
    if trace == null:
        return 1
    with open(sys.stdout.fileno(), "wb", closefd=False) as output:
        if not libfst.fstReaderProcessHier(trace, output):
            return 1
        libfst.fstReaderSetFacProcessMaskAll(trace)
        if not libfst.fstReaderIterBlocks(trace, null, null, output):
            return 1
    # The run goes on after its last change, and that is where the final reset is.
    print(f"#{libfst.fstReaderGetEndTime(trace)}")
    return int(libfst.fstReaderGetFseekFailed(trace))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
