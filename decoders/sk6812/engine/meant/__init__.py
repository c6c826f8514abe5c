"""What the driver meant to send: the test pattern, and the explanation of a difference."""
