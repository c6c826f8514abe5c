"""Seeded noise. numpy's generators may change between releases, and the output must not."""

import numpy as np
from numpy.typing import NDArray


def noise(count: int, bound: int, *key: int) -> NDArray[np.int64]:
    """`count` numbers from 0 to `bound` - 1 that depend on nothing but `key`."""
    state = 0
    for part in key:
        state = int(_mix(np.array([(state + part) % 2**64], np.uint64))[0])
    counters = np.arange(count, dtype=np.uint64)
    counters += np.uint64(state)
    return (_mix(counters) % np.uint64(bound)).astype(np.int64)


def _mix(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """SplitMix64's output for each counter value."""
    values = (values + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ values >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return values ^ values >> np.uint64(31)
