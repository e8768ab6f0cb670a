"""The cost of the service itself, apart from the search."""
