"""Volts and amps: what an oscilloscope shows of a data line, and what its colours cost in current.

    line -> bits -> calibration -> measurement -> rules -> faults
    events -> current

Nothing here knows of verdicts or of pages. docs/electrical.md has the method and its limits.
"""
