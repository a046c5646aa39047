"""The live page of `dicrotic monitor`. All of it is internal; the command is the interface."""
