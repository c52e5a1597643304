"""What the samples prove whatever the rank.

For an upper bound on the slowest rate of decay, `suggest` proposes a witness in floating point,
`decide` checks it in ball arithmetic, and `search` looks for the least bound that passes. `pulse`
encloses eigenvalues if the weights are positive.
"""
