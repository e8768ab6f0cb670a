"""Test functions. Each takes points as rows, (n, d), and returns n values."""
