"""A decoding run with SK6112's protocol in place of SK6812's."""

from sk6812.engine.session import Session

from .cascade import Gen2Cascade
from .protocol import Gen2Protocol


class Gen2Session(Session):
    """A session for the two-way bus."""

    protocol_class = Gen2Protocol
    cascade_class = Gen2Cascade
