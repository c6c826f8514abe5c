"""Pulses as the later stages hold them: one symbol each, gathered in bursts."""
