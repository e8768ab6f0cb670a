"""What `askwell run` does with one trial: lay out a folder, run the solver, read its metrics."""
