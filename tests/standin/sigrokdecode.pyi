from collections.abc import Sequence
from typing import Any, TypeAlias

OUTPUT_ANN: int
OUTPUT_PYTHON: int
OUTPUT_BINARY: int
SRD_CONF_SAMPLERATE: int

# Pin numbers with one of "lhrfe", and "skip" with a count. For the type checker alone.
Condition: TypeAlias = dict[int | str, str | int]

class Decoder:
    options: Any
    annotations: tuple[tuple[str, str], ...]
    annotation_rows: tuple[tuple[str, str, tuple[int, ...]], ...]
    samplenum: int
    matched: Any
    def register(self, output_type: int) -> int: ...
    def put(self, startsample: int, endsample: int, output_id: int, data: Any) -> None: ...
    def wait(self, conditions: Condition | list[Condition] | None = None) -> Sequence[int]: ...
    def has_channel(self, index: int) -> bool: ...
