"""`time_limit`. Each limit is far from the time that the method takes, so that a busy machine changes nothing."""

import psutil
import pytest
from own_folder import small_results, small_study, write_method

from recursid.bench.settings.building import SettingsError

LATE = "TimeLimitExceeded: the method took longer than its time_limit of 0.5 s"


def statuses(found):
    return found.metrics.query("metric == 'fit'")["status"].tolist()


def only_cell(found):
    (scored,) = found.scored.values()
    return scored


@pytest.mark.parametrize(
    ("source", "settings", "limit"),
    [
        ("Method = Constant", "", 7),
        ("Method = Constant", "time_limit: 30", 30),
        ("Method = Constant", "time_limit: null", None),
        ("def Method(**options): return Constant()", "time_limit: 30", 7),
        ("def Method(time_limit): return Constant()", "time_limit: 30", 7),
    ],
)
def test_a_methods_file_overrides_the_study_unless_the_key_is_its_own(source, settings, limit, tmp_path):
    write_method(tmp_path, source, settings)
    (cell,) = small_study(tmp_path, "time_limit=7")["cells"].values()
    assert cell["time_limit"] == limit


@pytest.mark.parametrize("override", ["time_limit=0", "time_limit=1e30", "+estimator.mine.time_limit=soon"])
def test_a_wrong_limit_is_refused_by_name(override, tmp_path):
    write_method(tmp_path, "Method = Constant")
    with pytest.raises(SettingsError, match=f"^{override.lstrip('+').partition('=')[0]} must be"):
        small_study(tmp_path, override)


@pytest.mark.slow
def test_an_endless_loop_fails_its_seed_and_loses_in_tuning(tmp_path):
    source = """
    class Method(Constant):
        def __init__(self, hangs, rng):
            self.hangs = hangs == "always" or rng.bit_generator.seed_seq.entropy[0] == 1
            while hangs == "at the start":
                pass

        def update(self, u, y):
            while self.hangs:
                try:
                    sum(range(1000))
                except Exception:
                    pass
    """
    write_method(tmp_path, source, "tune: {hangs: [always, at the start, on seed 1]}")
    found = small_results(tmp_path, "time_limit=0.5", "tuning.seeds=1")
    assert statuses(found) == ["ok", "error", "ok"]
    assert only_cell(found)["chosen"] == {"hangs": "on seed 1"}
    assert only_cell(found)["messages"] == [f"seed 1: {LATE}"]
    assert "in update" in only_cell(found)["traceback"]


@pytest.mark.slow
def test_compiled_code_that_never_returns_or_crashes_fails_its_seed_only(tmp_path):
    source = """
    import os

    class Method(Constant):
        def __init__(self, rng):
            self.seed = rng.bit_generator.seed_seq.entropy[0]

        def update(self, u, y):
            if self.seed == 0:
                import numba
                numba.njit(spin)(1.0)
            if self.seed == 1:
                os._exit(3)

    def spin(x):
        while x != 0.25:
            x = 3.0 - x
        return x
    """
    write_method(tmp_path, source)
    found = small_results(tmp_path, "time_limit=0.5")
    assert statuses(found) == ["error", "error", "ok"]
    assert only_cell(found)["messages"] == [
        f"seed 0: {LATE}, and its process was ended",
        "seed 1: ChildProcessError: the method's process died",
    ]
    assert "in update" in only_cell(found)["traceback"]


@pytest.mark.slow
def test_making_the_log_compiling_and_importing_do_not_count(tmp_path):
    source = """
    import time
    import numba.extending

    def slow_to_compile():
        pass

    @numba.extending.overload(slow_to_compile)
    def _():
        time.sleep(1)
        return lambda: None

    @numba.njit
    def kernel():
        slow_to_compile()

    class Method(Constant):
        def update(self, u, y):
            if RUNS == 2:
                kernel()
            import slow_to_import

    class SlowFault:
        def spoil(self, y, deviation, rng):
            global RUNS
            RUNS += 1
            time.sleep(0.7)

    RUNS = 0
    """
    module = write_method(tmp_path, source)
    (tmp_path / "slow_to_import.py").write_text("import time\ntime.sleep(1)")
    (tmp_path / "fault").mkdir()
    (tmp_path / "fault/slow.yaml").write_text(f"slow: {{_target_: {module.stem}.SlowFault}}")
    assert statuses(small_results(tmp_path, "time_limit=0.5", "fault=slow", "seeds=2")) == ["ok", "ok"]


@pytest.mark.slow
def test_a_methods_threads_and_processes_neither_hold_up_the_job_nor_outlive_it(tmp_path):
    source = f"""
    import subprocess, sys, threading, time

    class Method(Constant):
        def __init__(self, rng):
            self.seed = rng.bit_generator.seed_seq.entropy[0]

        def fit(self, u, y):
            child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
            with open({str(tmp_path / "children")!r}, "a") as file:
                print(child.pid, file=file)
            if self.seed == 1:
                assert not any(thread.name == "mine" for thread in threading.enumerate())
            thread = threading.Thread(target=time.sleep, args=[600], name="mine")
            thread.start()
            if self.seed == 0:
                thread.join()
            return self
    """
    write_method(tmp_path, source)
    assert statuses(small_results(tmp_path, "time_limit=2", "seeds=2")) == ["error", "ok"]
    children = [int(pid) for pid in (tmp_path / "children").read_text().split()]
    left = [psutil.Process(pid) for pid in children if psutil.pid_exists(pid)]
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in psutil.wait_procs(left, timeout=2)[1])
