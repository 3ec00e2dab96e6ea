"""A quicker way to read Parquet columns of floats that are stored nearly as they are."""
