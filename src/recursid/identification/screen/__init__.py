"""Stage 1: which samples may be bad."""
