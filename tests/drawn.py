"""The cell of a drawn case with the options that a test names."""

from functools import cache

from studies import planned

from recursid.bench.settings.composition import Catalogue

PLAIN = {
    "plant": "lags",
    "channels": "single",
    "operation": "steps",
    "disturbance": "sensor_noise",
    "actuator": "linear",
    "logging": "sound",
}
CATALOGUE = Catalogue()
LOAD = ("wandering_load", {"noise": 0.02, "noiseless": 0.0, "size": 0.1})


@cache
def first_cell(study, *overrides):
    plan = planned(study, "methods=[adaptive]", *overrides)
    return plan["cells"][plan["entries"][0]["cell"]]


def cell(samples=1000, **names):
    """Each value is an option's name, or that and some settings."""
    groups = {}
    for group, choice in (PLAIN | names).items():
        name, settings = (choice, {}) if isinstance(choice, str) else choice
        groups[group] = {key: option | settings for key, option in CATALOGUE.option(group, name).items()}
    return first_cell("wild") | groups | {"samples": samples}
