"""What a capture is expected to hold: colours, pictures, earlier captures and the test pattern."""
