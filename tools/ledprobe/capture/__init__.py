"""Read and write capture files. Every reader gives a `Capture`, and every writer takes one."""

from ledprobe.capture.channels import find_channel
from ledprobe.capture.folders import capture_files
from ledprobe.capture.memory import Edges
from ledprobe.capture.model import Block, Capture, Channel, Trace
from ledprobe.capture.opening import open_capture
from ledprobe.capture.sampling import sample_blocks
from ledprobe.capture.write import write_capture

__all__ = [
    "Block",
    "Capture",
    "Channel",
    "Edges",
    "Trace",
    "capture_files",
    "find_channel",
    "open_capture",
    "sample_blocks",
    "write_capture",
]
