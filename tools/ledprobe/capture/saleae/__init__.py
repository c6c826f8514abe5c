"""Saleae Logic 2: its binary exports and its own session file."""

MAGIC = b"<SALEAE>"
