"""Sets a working capture beside a failing one, and finds what differs."""
