"""A study's figures, tables and summary."""
