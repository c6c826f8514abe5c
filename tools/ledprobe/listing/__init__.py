"""The formats of `ledprobe decode`: text, JSON Lines and CSV."""
