"""What a point is worth, and finding the best one. No search policy is here.

Notation: a prediction is normal, with `mean` m and deviation `std` s, each (n,). φ and Φ are the
standard normal density and distribution, and u = (target - m) / s. Lower values are better.
"""
