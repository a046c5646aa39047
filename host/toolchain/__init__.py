"""From a profile to the files for a board."""
