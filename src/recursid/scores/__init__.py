"""How good predictions and models are."""
