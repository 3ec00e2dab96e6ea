"""A table's columns: their types, their roles, and their values as numbers or names."""
