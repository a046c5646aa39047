"""Decode the words that a board reports. docs/protocol.md gives their layouts."""
