"""A labelled table: the input's own values and types, with `row` and `cluster` beside them."""
