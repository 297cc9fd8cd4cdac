"""The command line. A subcommand's code loads only when it runs, so that --help is quick."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from recursid._garbage import collect_seldom
from recursid._registry import methods

_FORMATS = "CSV, TSV, .dat, .txt, .xlsx, .mat, .npz or Parquet"
_DIRECT = "whether y may answer u in the same sample (default: yes, but not under feedback)"


def _at_least_one(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, got {text!r}")
    return int(text)


def _at_least_zero(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number, got {text!r}")
    return int(text)


def _seconds(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal():
        raise argparse.ArgumentTypeError(f"must be a number of seconds, got {text!r}")
    return float(text)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *given: Any, **more: Any) -> None:
        from importlib.metadata import version

        print("recursid", version("recursid"))
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="recursid", description="Recursive identification of linear systems.")
    parser.add_argument(
        "--version", action=_Version, nargs=0, default=argparse.SUPPRESS, help="show the version and exit"
    )
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    run = command("run", "Run a study through Snakemake, and log it to MLflow.")
    run.add_argument("study", help="paper, field, records, leaderboard, ablations and more: see `recursid list`")
    run.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="where results/ goes (default: here)")
    run.add_argument("--force", action="store_true", help="compute everything again, even if nothing has changed")
    where = run.add_mutually_exclusive_group()
    where.add_argument("--profile", help="a Snakemake profile: slurm, or a folder of your own")
    where.add_argument(
        "--debug", action="store_true", help="run in this process, raise a method's exception, and write to DIR/debug"
    )

    check = command("check", "Recompute a few seeds of every method, and compare them with the baseline.")
    check.add_argument("--accept", action="store_true", help="store the new values as the baseline")
    check.add_argument("--baseline", type=Path, metavar="FILE", help="default: the shipped conf/baseline.csv")
    check.add_argument(
        "--method", dest="methods", action="append", default=[], metavar="NAME", help="only this one; may be repeated"
    )

    for each in (run, check):
        each.add_argument("overrides", nargs="*", metavar="key=value", help="Hydra overrides, such as seeds=20")
        each.add_argument("--cores", type=_at_least_one, metavar="N", help="processes to run at once")
        each.add_argument("--records", type=Path, metavar="DIR", help="the folder of the measured records")
        each.add_argument("--config-dir", type=Path, metavar="DIR", help="your own methods, plants and studies")

    compare = command("compare", "Compare two result folders of a study, seed by seed.")
    compare.add_argument("first", type=Path, metavar="A", help="a study's folder of results")
    compare.add_argument("second", type=Path, metavar="B", help="another of the same study")
    compare.add_argument("--metric", metavar="NAME", help="the metric to compare")
    compare.add_argument("--out", type=Path, metavar="FILE", help="write every difference to this CSV file")

    identify = command("identify", "Identify a plant from a log: a model, its predictions and a report.")
    identify.add_argument("files", type=Path, nargs="+", metavar="file", help=f"{_FORMATS}; one for each experiment")
    columns: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "COL"}
    identify.add_argument("--input", dest="inputs", default=[], help="names, or numbers from 1", **columns)
    identify.add_argument("--output", dest="outputs", required=True, help="likewise", **columns)
    identify.add_argument("--setpoint", help="of a closed loop; likewise", **columns)
    identify.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to write to")
    identify.add_argument("--time", action="append", metavar="COL", help="numbers or dates; or a date and a time")
    identify.add_argument("--degree", type=_at_least_one, metavar="D", help="default: chosen from the data")
    identify.add_argument(
        "--delay", type=int, nargs="+", metavar="N", help="dead time in samples, for all or each input"
    )
    identify.add_argument("--direct", action=argparse.BooleanOptionalAction, help=_DIRECT)
    identify.add_argument("--validate", type=Path, metavar="FILE", help="a second log to score the model on")
    identify.add_argument("--method", choices=methods(), metavar="M", help="%(choices)s (default: a batch fit)")
    identify.add_argument("--forgetting", type=float, metavar="RATE", help="for a recursive method other than adaptive")
    identify.add_argument("--resume", type=Path, metavar="FILE", help="go on from an earlier run's estimator.json")
    identify.add_argument("--compare", action="store_true", help="score the other methods too")
    log = identify.add_argument_group("reading the log")
    _add_time_options(log)
    log.add_argument("--run", metavar="COL", help="a column that names each row's experiment")
    log.add_argument("--from", dest="start", metavar="WHEN", help="a time as the log has it, or a row such as row:100")
    log.add_argument("--to", dest="end", metavar="WHEN", help="likewise")
    log.add_argument("--exclude", nargs="+", action="append", default=[], metavar="WHEN", help="a first and a last")

    inspect = command("inspect", "List a log's columns and time base, and an identify command to start from.")
    inspect.add_argument("file", type=Path, help=_FORMATS)
    for reader in (log, inspect):
        _add_text_options(reader)
        reader.add_argument("--sheet", help="the sheet of an .xlsx file (default: the first that has the columns)")

    _add_track(command("track", "Track a live plant, or many, from a stream of CSV or JSON Lines."))

    listing = command("list", "List the studies, methods and plants.")
    listing.add_argument("kind", nargs="?", choices=("studies", "methods", "plants"), help="default: all three")
    listing.add_argument("--config-dir", type=Path, metavar="DIR", help="your own too")

    example = command("example", "Write a small simulated log to try `identify` on.")
    example.add_argument("file", type=Path, help="the CSV file to write")
    return parser


def _add_track(track: argparse.ArgumentParser) -> None:
    track.add_argument("source", help="a file, or - for the standard input")
    track.add_argument("--follow", action="store_true", help="wait for the file to grow, also if it is rotated")
    columns: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "COL"}
    track.add_argument("--input", dest="inputs", default=[], help="names, numbers from 1, or keys of JSON", **columns)
    track.add_argument("--output", dest="outputs", required=True, help="likewise", **columns)
    track.add_argument("--time", action="append", metavar="COL", help="numbers or dates; or a date and a time")
    track.add_argument("--by", metavar="COL", help="a column that names each row's plant")

    model = track.add_argument_group("what to start from, if there is no state yet")
    model.add_argument("--resume", type=Path, metavar="DIR", help="the output of identify, or a saved estimator")
    model.add_argument("--degree", type=_at_least_one, metavar="D", help="of a new model")
    model.add_argument("--delay", type=int, nargs="+", metavar="N", help="dead time in samples, for all or each input")
    model.add_argument("--direct", action=argparse.BooleanOptionalAction, help=_DIRECT)

    state = track.add_argument_group("the state")
    state.add_argument("--state", type=Path, metavar="FILE", help="save to this file, and go on from it")
    state.add_argument("--save-every", type=_seconds, metavar="SECONDS", help="default: 10, or 0.3 for each plant")
    state.add_argument("--new-experiment", action="store_true", help="the stream does not follow on from the last")

    events = track.add_argument_group("what to print")
    events.add_argument(
        "--assess-every", type=_at_least_zero, metavar="N", help="samples; 0 is never (default: 500, as time allows)"
    )
    events.add_argument("--predict", action="store_true", help="each sample's prediction, beside its measurement")
    events.add_argument("--forecast", type=_at_least_one, metavar="N", help="the next N samples, with the inputs held")
    events.add_argument("--json", action="store_true", help="JSON Lines on a terminal too, in place of the summary")

    reading = track.add_argument_group("reading the stream")
    _add_time_options(reading)
    reading.add_argument("--day-first", action=argparse.BooleanOptionalAction, help="in dates such as 01/02/2024")
    reading.add_argument("--hold", action="store_true", help="an input that a row leaves out keeps its value")
    _add_text_options(reading)


def _add_time_options(reader: argparse._ActionsContainer) -> None:
    reader.add_argument("--sample-time", metavar="T", help="of the grid, or of a log without a time column")
    reader.add_argument(
        "--time-unit", metavar="UNIT", help="of plain numbers: ns, us, ms, s, min, h or d; of 12:30: mm:ss or hh:mm"
    )


def _add_text_options(reader: argparse._ActionsContainer) -> None:
    words: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "WORD"}
    reader.add_argument("--missing", help="more words or codes that stand for a gap", **words)
    reader.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, if ambiguous")
    reader.add_argument("--encoding", help="the text encoding, if it is neither Unicode nor Windows-1252")


def _with_two_times(words: list[str]) -> list[str]:
    """--time takes a second word if the file stands before it. Otherwise that word is the file."""
    if words[:1] in (["identify"], ["track"]) and "--time" in words[2:] and not words[1].startswith("--"):
        second = words.index("--time") + 2
        if words[second:] and not words[second].startswith("-"):
            return [*words[:second], "--time", *words[second:]]
    return words


def _prepare_to_compute() -> None:
    """Before NumPy loads. The matrices are small, so more threads would only slow BLAS down."""
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    collect_seldom()


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):  # A console in Windows-1252 has no λ.
        if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    parsed, rest = parser.parse_known_args(_with_two_times(list(sys.argv[1:] if argv is None else argv)))
    options = vars(parsed)
    if rest and ("overrides" not in options or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:  # Overrides may also follow the options.
        options["overrides"] = options["overrides"] + rest
    name = options.pop("command")
    if name in ("run", "check", "identify", "track"):
        _prepare_to_compute()
    try:
        return getattr(import_module(f"recursid.commands.{name}"), name)(**options)
    except (ValueError, OSError) as error:
        if options.get("debug"):
            raise
        print("recursid: error:", " ".join(str(error).splitlines()), file=sys.stderr)
        return 2
    except ModuleNotFoundError as error:
        if options.get("debug"):
            raise
        advice = "If it is one that a light install lacks, run `pip install .` without --no-deps."
        print(f"recursid: error: `{name}` needs the package {error.name}. {advice}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
