"""The least that any decoder must do: inflate, find the edges, threshold the highs."""

import sys
import zipfile

import numpy as np

with zipfile.ZipFile(sys.argv[1]) as archive:
    names = [name for name in archive.namelist() if name.startswith("logic-1-")]
    names.sort(key=lambda name: int(name.rpartition("-")[2]))
    levels = np.frombuffer(b"".join(map(archive.read, names)), np.uint8) & 1
edges = np.flatnonzero(levels[1:] != levels[:-1])
print(np.count_nonzero(edges[1::2] - edges[::2] > 12))
