"""A table's statistics, bounds and sample, and the document that reports them."""
