"""What `auto` does when it has earlier sessions or cheap levels to learn from."""
