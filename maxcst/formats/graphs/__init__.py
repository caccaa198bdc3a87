"""The formats that list a graph's vertices and arcs, each in a syntax of its own."""
