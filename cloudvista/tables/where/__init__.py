"""The row filter. It is parsed here, and never evaluated as code."""
