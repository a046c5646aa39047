"""Find what keeps a set-up from working, and say it in plain words."""
