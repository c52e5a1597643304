"""Exact real and complex numbers, which compare exactly and round correctly.

`number` has the base class. Each of these files has one kind of number:

- `algebraic`: a root of a polynomial, such as an eigenvalue. `real_roots` finds real ones alone.
- `at_root`: a rational function of such a root, such as a weight.
- `logarithm`: -log(z)/τ, and `period`: τ itself.
- `combination`: a sum or product of other numbers, which is what users' arithmetic gives.
  `quotient` divides samples in that way.
- `expression`: a user's sympy expression.
- `approximation`: a value from rounded samples, with its error.
- `fields`: the elements of a real number field, which are what matrices and polynomials hold.

Three more decide questions about them: `resultants` finds the minimal polynomial of a sum or a
product, `normal_form` compares sums of exponentials, and `ordering` sorts eigenvalues.
"""
