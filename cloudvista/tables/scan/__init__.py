"""Reading the chosen rows and columns of a table, a block at a time."""
