"""Whether intervals hold the truth, and whether the outlook can be believed."""
