"""Projection pursuit on the sample: starting views, indexes, and their optimization."""
