"""Three papers on differential evolution, rerun with the optimisers that the service runs."""
