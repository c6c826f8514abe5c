"""A capture as one self-contained page, or as a picture of its strips over time."""
