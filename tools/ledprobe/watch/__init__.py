"""Verifies LED lines as their samples arrive.

analyzer, stdin or replay -> reader -> feed -> decoding -> settling -> screen, log and saved clips
"""
