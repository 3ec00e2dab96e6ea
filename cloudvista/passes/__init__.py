"""Passes: each is a pure function of a share of a table, with a merge. They know no Spark."""
