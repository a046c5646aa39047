"""The page of each command: its verdict, and its cards in order."""
