"""The compiled code that projects rows and counts them into cells."""
