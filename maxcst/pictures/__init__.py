"""One layout of a network, drawn by matplotlib or as DOT; and charts of eta. Results use this to show themselves."""
