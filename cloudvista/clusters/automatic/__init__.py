"""Automatic clustering: a partition of the sample, and a tree of maps that shows it."""
