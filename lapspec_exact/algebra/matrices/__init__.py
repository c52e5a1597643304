"""Matrices of exact scalars, of polynomials in symbols, and of balls."""
