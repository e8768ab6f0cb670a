"""What a point is worth, and finding the best one."""
