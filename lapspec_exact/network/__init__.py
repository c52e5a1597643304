"""What the estimator may not know: the graph, the system, its output and the truth."""
