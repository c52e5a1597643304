"""Numbers, with no notion of a graph."""
