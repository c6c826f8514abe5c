"""What ARGB Gen2 adds to the core of sk6812. Nothing here knows of sigrok."""
