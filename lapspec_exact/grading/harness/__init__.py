"""Files that are copied beside the vectors. They need no lapspec."""
