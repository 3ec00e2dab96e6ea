"""Finding and opening files, locally and in object stores."""
