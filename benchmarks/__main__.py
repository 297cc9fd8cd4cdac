"""python -m benchmarks [PART ...] runs those of `PARTS`, or all."""

import os
import platform
import subprocess
import sys

PARTS = (
    "peers",
    "gaps",
    "screening",
    "tracking",
    "streams",
    "soak",
    "growth",
    "start_up",
    "release",
    "extensions",
    "studies",
    "identify",
    "reading",
)

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
for variable in ("MLFLOW_TRACKING_URI", "PYTHONDONTWRITEBYTECODE"):
    os.environ.pop(variable, None)
if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"{', '.join(unknown)}: the parts are {', '.join(PARTS)}")
print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
for part in sys.argv[1:] or PARTS:
    print(f"\n## {part}\n", flush=True)
    # In a process of its own, or its peak memory would be that of an earlier part.
    subprocess.run([sys.executable, "-c", f"from benchmarks.{part} import main; main()"], check=True)
