"""Results as people read them: sections for the terminal, and self-contained HTML pages."""
