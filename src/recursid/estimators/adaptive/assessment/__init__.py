"""What `AdaptiveARMAX.assess` says of the model. It only reads the estimator's state.

figures         The gain, the dead time and the time constants of each path, and their intervals
second_opinion  What a richer model would change, by a `regression` on the stored samples
history         The warnings of a change, a silent sensor, and an input that shows nothing
verdict         The other warnings, and the whole
"""
