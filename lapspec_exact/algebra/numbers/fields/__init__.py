"""Real number fields, Q among them.

`field` has the `NumberField`, which is built from `generators`. `elements` has its scalars and
polynomials. `reading` turns users' input into scalars, with `grammar` for text and `closed_forms`
for roots and cosines. `residues` reduces a field modulo primes, and `relations` guesses an element
from its digits.
"""
