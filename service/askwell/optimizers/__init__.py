"""Search algorithms on numpy and scipy. They minimise, and know nothing of HTTP or SQL."""
