"""The command line: arguments in, rows out."""

BY_SIGNAL = 128  # A shell adds a signal's number to this for the exit status.
