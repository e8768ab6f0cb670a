"""The HTTP interface: routes, access control and the one mapping of errors."""
