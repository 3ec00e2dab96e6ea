"""Tours: the function of each, and the planning of a batch's views."""
