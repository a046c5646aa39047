"""What talks to a board on a port."""
