"""Board profiles and their loader."""
