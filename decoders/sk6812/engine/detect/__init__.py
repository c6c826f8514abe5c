"""What the start of one line shows: whether it is LED data, its polarity, and its part."""
