"""The batch prediction-error fit: each output as transfer functions from the inputs, an offset, and noise."""
