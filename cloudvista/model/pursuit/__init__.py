"""Projection pursuit on the sample: starting views, view-quality indexes, and their climbs."""
