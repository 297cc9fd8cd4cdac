"""The record type, and reading it from users' files."""
