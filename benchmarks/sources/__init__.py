"""How many runs earlier sessions and cheap levels save, and how many useless ones waste."""
