"""recursid example: a small simulated log."""

from pathlib import Path

import numpy as np

from recursid._files import write_text
from recursid.models.forms import StateSpace


def example(file: Path) -> int:
    if file.exists():
        raise ValueError(f"{file} exists already; name another file")
    rng = np.random.default_rng(0)
    heater = StateSpace(
        [[0.8, 0], [0.1, 0.88]],
        [[0.1], [0.0]],
        [0, 1],
        state_noise_gain=np.diag([0.1, 0]),
        noise_gain=[0, 0.05],
        output_bias=[20],
    )
    power = np.repeat(rng.integers(0, 101, 60), 10)
    temperature = heater.simulate(power, rng.normal(size=(len(power), 2)))[:, 0]
    rows = (f"{2 * k},{u},{y:.3f}\n" for k, (u, y) in enumerate(zip(power, temperature, strict=True)))
    write_text(file, "# A simulated heater: seconds, percent and °C\ntime,power,temperature\n" + "".join(rows))
    print(f"Wrote a simulated log with the columns time, power and temperature to {file}.")
    return 0
