"""One kernel for each published method."""
