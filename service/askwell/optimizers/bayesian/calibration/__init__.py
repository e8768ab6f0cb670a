"""What `auto` does when there are measurements to match: it models each residual."""
