"""Composing, checking and varying a study's settings."""
