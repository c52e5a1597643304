"""A census from end to end: graph6 streams in, records out."""
