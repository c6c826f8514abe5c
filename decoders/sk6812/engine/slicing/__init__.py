"""The first stage: edges become pulses, and glitches are taken out."""
