"""Edges to events for one-wire LEDs. Nothing here knows of sigrok; the tool uses it too."""
