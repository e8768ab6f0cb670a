"""One step of an optimiser: encoding, fallback and the process pool. No SQL."""
