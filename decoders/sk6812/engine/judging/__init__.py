"""From the events of one line to its verdict."""
