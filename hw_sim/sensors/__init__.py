"""Register-level models of the MAX30100 and MAX30102, written from their datasheets."""
