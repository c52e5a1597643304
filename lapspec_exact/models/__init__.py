"""What the estimator may know: the time domain and the dynamics of one agent."""
