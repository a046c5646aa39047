"""One runner a target. Each ends in a byte stream that reads like a serial port."""
