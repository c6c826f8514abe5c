"""The core's first stage, done with numpy: edges become pulses, and ringing is taken out."""
