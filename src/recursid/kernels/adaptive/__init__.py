"""The parts of `AdaptiveARMAX`."""
