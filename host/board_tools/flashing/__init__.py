"""Put the firmware on a real board, and test it there."""
