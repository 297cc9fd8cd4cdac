"""Plain batch fits that an engineer would try first. They share no code with `identify`, which they are a test of."""
