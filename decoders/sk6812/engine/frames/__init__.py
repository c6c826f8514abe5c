"""The second model: bursts of bits become the frames that the LEDs latch."""
