"""`recursid identify` on a small log of two columns."""

import pandas as pd
from zoo import simulate

from recursid.cli import main

U, Y = simulate(600)


def log(path, u=U, y=Y, names=("u", "y")):
    pd.DataFrame(dict(zip(names, (u, y), strict=True))).to_csv(path, index=False)
    return path


def identify(path, out, *options, names=("u", "y")):
    columns = ["--input", names[0], "--output", names[1]]
    return main(["identify", str(path), *columns, "--out", str(out), *map(str, options)])


def predictions(out):
    return pd.read_csv(out / "predictions.csv")
