"""Text files: their encoding, dialect, layout and rows."""
