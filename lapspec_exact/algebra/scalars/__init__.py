"""Rationals, decimals and balls, and the conversion of users' numbers and arrays to them."""
