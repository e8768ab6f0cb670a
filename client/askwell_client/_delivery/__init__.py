"""Results on their way to the server, and the leases of trials that have none yet."""
