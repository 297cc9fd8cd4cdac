"""The command line. A subcommand's code loads only when it runs, so that --help is quick."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from recursid._registry import methods


def _at_least_one(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, got {text!r}")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="recursid", description="Recursive identification of linear systems.")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    run = command("run", "Run a study through Snakemake, and log it to MLflow.")
    run.add_argument("study", help="paper, field, records, leaderboard, ablations, …")
    run.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="where results/ goes (default: here)")
    run.add_argument("--profile", help="a Snakemake profile: slurm, or a folder of your own")

    check = command("check", "Recompute a few seeds of every method, and compare them with the baseline.")
    check.add_argument("--accept", action="store_true", help="store the new values as the baseline")
    check.add_argument("--baseline", type=Path, metavar="FILE", help="default: the shipped conf/baseline.csv")

    for each in (run, check):
        each.add_argument("overrides", nargs="*", metavar="key=value", help="Hydra overrides, such as seeds=20")
        each.add_argument("--cores", type=_at_least_one, metavar="N", help="processes to run at once")
        each.add_argument("--records", type=Path, metavar="DIR", help="the folder of the measured records")
        each.add_argument("--config-dir", type=Path, metavar="DIR", help="your own methods, plants and studies")

    identify = command("identify", "Identify a plant from a log: a model, its predictions and a report.")
    identify.add_argument("file", type=Path, help="CSV, TSV, .dat, .txt, .xlsx, .mat, .npz or Parquet")
    columns: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "COL"}
    identify.add_argument("--input", dest="inputs", default=[], help="names, or numbers from 1", **columns)
    identify.add_argument("--output", dest="outputs", required=True, help="likewise", **columns)
    identify.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to write to")
    identify.add_argument("--time", metavar="COL", help="a column of numbers or dates")
    identify.add_argument("--degree", type=_at_least_one, metavar="D", help="default: chosen from the data")
    identify.add_argument(
        "--delay", type=int, nargs="+", metavar="N", help="dead time in samples, for all or each input"
    )
    identify.add_argument("--validate", type=Path, metavar="FILE", help="a second log to score the model on")
    identify.add_argument("--method", choices=methods(), metavar="M", help="%(choices)s (default: a batch fit)")
    identify.add_argument("--forgetting", type=float, metavar="RATE", help="for a recursive method other than adaptive")
    identify.add_argument("--resume", type=Path, metavar="FILE", help="go on from an earlier run's estimator.json")
    identify.add_argument("--compare", action="store_true", help="score the other methods too")
    identify.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, if it is ambiguous")
    identify.add_argument("--encoding", help="the text encoding, if it is neither Unicode nor Windows-1252")
    identify.add_argument("--sheet", help="the sheet of an .xlsx file (default: the first that has the columns)")

    example = command("example", "Write a small simulated log to try `identify` on.")
    example.add_argument("file", type=Path, help="the CSV file to write")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    parsed, rest = parser.parse_known_args(argv)
    options = vars(parsed)
    if rest and ("overrides" not in options or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:  # Overrides may also follow the options.
        options["overrides"] = options["overrides"] + rest
    name = options.pop("command")
    try:
        return getattr(import_module(f"recursid.commands.{name}"), name)(**options)
    except (ValueError, OSError) as error:
        print("recursid: error:", " ".join(str(error).splitlines()), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
