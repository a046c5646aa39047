"""The words and tables of each result, which the terminal and the pages both show."""
