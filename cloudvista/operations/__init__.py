"""One module per kind of result. The command line, Local and the service all call these."""
