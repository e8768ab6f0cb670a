"""Finding metrics and curves in what a solver printed or wrote."""
