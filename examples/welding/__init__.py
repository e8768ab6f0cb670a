"""A finite-element model of an arc weld, standing in for a solver that takes hours."""
