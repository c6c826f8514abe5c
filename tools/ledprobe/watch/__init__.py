"""Verifies LED lines as their samples arrive.

analyzer, stdin or replay -> feed -> decoding -> settling -> screen, log and saved clips
"""
