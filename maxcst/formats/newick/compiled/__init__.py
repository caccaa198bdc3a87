"""Second spellings of the parser and the writer, for large networks. They take only the plain cases."""
