"""What a careful analyst would do to a table first, as found in its profile."""
