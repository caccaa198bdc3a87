"""A second spelling of the Newick parser, for large input. It takes the plain cases and hands the rest back."""
