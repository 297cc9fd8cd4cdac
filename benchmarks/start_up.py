"""How long a new process takes to be of use."""

import sys
import tempfile
from typing import Any

from benchmarks.measuring import RECURSID, header, process, row, verdict

_FIRST = {
    "RLS": "recursid.RLS(2).update([1, 2], 3)",
    "CharacteristicFilter": "recursid.CharacteristicFilter(2).update(1, 2)",
    "AdaptiveARMAX": "recursid.AdaptiveARMAX(2).update(1, 2)",
}


def _best(*command: Any, **environment: str) -> float:
    return min(process(*command, **environment)[0] for _ in range(5))


def main() -> None:
    header("New process", "Seconds", "Times `import numpy`", "Target")
    peer, usage = _best(sys.executable, "-c", "import numpy"), _best(*RECURSID, "--help")
    row("`recursid --help`", usage, usage / peer, verdict("0.5 s", usage < 0.5))
    for name, code in _FIRST.items():
        with tempfile.TemporaryDirectory() as cache:
            command = sys.executable, "-c", f"import recursid; {code}"
            cold, _, output = process(*command, NUMBA_CACHE_DIR=cache)
            warm = _best(*command, NUMBA_CACHE_DIR=cache)
        row(f"First `{name}` estimate", warm, warm / peer, verdict("2 s", warm < 2))
        row("The same, compiling", cold, cold / peer, verdict("says so", "compiling" in output))
