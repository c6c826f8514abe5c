"""The first model: what the driver meant by each pulse, held against what the LEDs read."""
