"""The last stage: what an LED passes on is compared with what it was sent."""
