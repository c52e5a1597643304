"""Measured samples to an estimate. Floating point finds a model; balls prove what is claimed.

In this package "a model of rank r" is a fitted sum of r modes, and `Model` is the law of motion.

`route` picks the samples (`onset` finds a dead time) and their instants. Then there are four steps.

Look. `overfit` asks the singular values of a `pencil` whether the noise is far above the digits.

Fit. There are two ways to find the best model of each rank, and both use variable projection.
`digits` trusts the digits and works in long floats: `cross` and `pencil` give first guesses to
`shortest`, and `fit` refines them, on `sequences` and `tangents`. `noisy` is for noise and uneven
times, and works in float64: `starts` gives first guesses, and `regression` refines them.

Select. `ranks` has the one criterion for both, and `stability` tests the values that get no radius.

Prove. Only `digits` does, and only these modules decide:

1. `record` has the model turn the samples into balls that hold the moments m_k = Σ ω·z^k.
2. `cross` bounds the rank from below, by a Hankel minor whose ball excludes 0.
3. If the rank found is that bound, `discs` encloses the `modes` of every signal of that rank that
   is within the errors, and `locate` maps them to eigenvalues and radii.
4. For an integer matrix, `lift` finds the one integer polynomial whose roots the discs can hold.

No step bounds the rank from above. So 3 and 4 assume the rank, unless the bound of 2 is `nodes`.
The weights are never proved. Both ways end in a `spectrum` and a `curve`, with notes from `advice`.
"""
