"""A study's settings, in the order in which they are handled.

composition  From the YAML files and the overrides, by Hydra
variations   The changes of a scenario or a sweep
validation   Checks on the study's own keys
building     From a block with a `_target_` to the object
study        The types of the planned study
"""
