"""What the client and `Local` hand to a Python program."""
