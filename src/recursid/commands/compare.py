"""recursid compare: two folders of a study's results, seed by seed."""

from pathlib import Path

import pandas as pd

from recursid.bench.comparison import wording
from recursid.bench.comparison.folders import read_parts, study_folders
from recursid.bench.comparison.pairing import Pairing
from recursid.bench.report.catalogue import COMMON_FILES
from recursid.presentation.text import write_csv


def compare(first: Path, second: Path, metric: str | None, out: Path | None) -> int:
    folders = study_folders(first, second)
    if out:
        _check_out(out)
    in_a, in_b = map(read_parts, folders)
    pairings = {part: Pairing(in_a[part], in_b[part]) for part in in_a if part in in_b}
    paired = {part: pairing for part, pairing in pairings.items() if len(pairing.first)}
    if not paired:
        reasons = [line for pairing in pairings.values() for line in wording.on_unpaired(pairing)]
        raise ValueError(" ".join([f"{folders[0]} and {folders[1]} have no score in common.", *reasons]))
    metrics = list(dict.fromkeys(name for pairing in paired.values() for name in pairing.first["metric"].unique()))
    if metric is not None and metric not in metrics:
        raise ValueError(f"--metric: {metric} is not among those that both folders have: {', '.join(metrics)}")
    if out:
        write_csv(_every_difference(paired), out, "%.6g")
    print(f"A is {folders[0]}\nB is {folders[1]}")
    for side, parts in (("A", in_a), ("B", in_b)):
        if alone := [part for part in parts if part not in pairings]:
            print(f"Only in {side}: part {', '.join(alone)}.")
    for part, pairing in pairings.items():
        print(*[f"\nPart {part}"] if part else [], *wording.remarks(pairing), sep="\n")
        if (shown := pairing.headlines(metric)).any():
            for table in wording.tables(pairing.differences(shown), pairing.swept):
                print(f"\n{table}")
    if out:
        print(f"\nThe differences in every metric and interval are in {out}.")
    return 0


def _check_out(out: Path) -> None:
    if out.exists() and not out.is_file():
        raise ValueError(f"--out must name a file, and {out} is none")
    if out.name in COMMON_FILES and out.with_name("metrics.csv").exists():
        raise ValueError(f"--out: {out} is one of a study's own files; choose another name")


def _every_difference(pairings: dict[str, Pairing]) -> pd.DataFrame:
    """With a column `study` if there are parts, as metrics.csv has."""
    tables = [pairing.differences().assign(**{"study": part} if part else {}) for part, pairing in pairings.items()]
    return pd.concat(tables, ignore_index=True)
