"""Recognising and reading users' tables."""
