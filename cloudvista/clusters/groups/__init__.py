"""Groups around density maxima, for glyphs (Decheva and Linsen)."""
