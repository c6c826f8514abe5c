"""The checks of sk6812, for a bus with several strips."""
