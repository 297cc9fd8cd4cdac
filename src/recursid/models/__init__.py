"""State-space and ARMAX models, and the conversions between them."""
