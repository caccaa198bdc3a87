"""One module for each command. What is done for one network runs in the workers, so it is a plain function."""
