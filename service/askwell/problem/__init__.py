"""What is being optimised: parameters, constraints, objectives, and what "best" means."""
