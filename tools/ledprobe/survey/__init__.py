"""Looks at the start of a capture to find what the user did not say."""
