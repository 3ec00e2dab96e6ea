"""One reader per format that is converted to Parquet."""
