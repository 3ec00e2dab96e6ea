"""Frames as bytes and as pictures."""
