"""Finding clusters unaided: in a sample (`search`), or in one frame (`hills`)."""
