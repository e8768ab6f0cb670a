"""Other optimisers, each with its own defaults. A module imports only its own peer."""
