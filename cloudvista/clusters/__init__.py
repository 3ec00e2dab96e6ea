"""Cluster maps, their growth, and the searches that draw them. Arrays only."""
