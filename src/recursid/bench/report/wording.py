"""The words that figures use in place of config keys."""

import re

_SETTINGS = {
    "estimator.*.bias": "With a bias term",
    "estimator.*.initial_covariance": "Initial covariance",
    "estimator.*.noise_scale": "Factor on the true Ge",
    "estimator.*.past_noise_scale": "Factor on the true GE",
    "noise.level": "Factor on all noise",
    "noise.measurement": "Factor on the measurement noise",
    "noise.process": "Factor on the process noise",
    "system.condition": "Condition number",
    "system.flow_slope": "Growth of the flow (m³/s a sample)",
}
_VALUES = {"true": "yes", "false": "no", "prbs": "PRBS"}


def words(name: str) -> str:
    """`second_half` becomes "Second half"."""
    return name[:1].upper() + name[1:].replace("_", " ")


def setting(key: str) -> str:
    if key.endswith(".forgetting"):
        return "Forgetting factor λ"
    return _SETTINGS.get(key) or words(" ".join(part for part in key.split(".")[-2:] if part not in ("*", "system")))


def value(text: str) -> str:
    try:
        return f"{float(text):g}"
    except ValueError:
        return _VALUES.get(text, text.replace("_", " "))


def swept_label(label: str, keys: list[str]) -> str:
    """A label must not name the one λ of a method whose λ is swept."""
    return re.sub(r", λ = [\d.]+", "", label) if any(key.endswith(".forgetting") for key in keys) else label
