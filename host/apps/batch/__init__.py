"""One job over a folder of recordings, as `dicrotic batch` runs it."""
