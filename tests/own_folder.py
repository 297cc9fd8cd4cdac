"""A user's folder with one method, written for a test."""

import textwrap
import uuid

from recursid.bench.planning import plan
from recursid.bench.results import Results
from recursid.bench.running import run_job

CONSTANT = """
class Method:
    def predict(self, u):
        return 0.0

    def update(self, u, y):
        pass
"""


def write_method(folder, source, settings="", name="mine"):
    """`source` defines `Method`, and may derive it from `Constant`. The folder also gets a study `small`.

    Returns the module's file. Its name is new, since a process imports each name only once.
    """
    module = folder / f"method_{uuid.uuid4().hex}.py"
    for group in ("estimator", "study"):
        (folder / group).mkdir(parents=True, exist_ok=True)
    module.write_text(CONSTANT.replace("Method", "Constant") + textwrap.dedent(source))
    (folder / f"estimator/{name}.yaml").write_text(f"_target_: {module.stem}.Method\n{settings}")
    (folder / "study/small.yaml").write_text(f"seeds: 3\nmethods: [{name}]")
    return module


def small_study(folder, *overrides):
    return plan("small", overrides, str(folder))[0]


def small_results(folder, *overrides):
    study = small_study(folder, *overrides)
    return Results(study, map(run_job, study["jobs"].values()))
