"""How long a new process takes to be of use."""

import sys
from typing import Any

from benchmarks.measuring import RECURSID, header, process, row, verdict
from benchmarks.release import FIRST


def _best(*command: Any, **environment: str) -> float:
    return min(process(*command, **environment)[0] for _ in range(5))


def main() -> None:
    header("New process", "Seconds", "Times `import numpy`", "Target")
    peer, usage = _best(sys.executable, "-c", "import numpy"), _best(*RECURSID, "--help")
    row("`recursid --help`", usage, usage / peer, verdict("0.5 s", usage < 0.5))
    for name, code in FIRST.items():
        warm = _best(sys.executable, "-c", f"import recursid; {code}")
        row(f"First `{name}` estimate", warm, warm / peer, verdict("2 s", warm < 2))
