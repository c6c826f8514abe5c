"""From events to a verdict: what is wrong, why, and what to change."""
