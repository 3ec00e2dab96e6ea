"""The geometry and the counting. Arrays in, arrays out."""
