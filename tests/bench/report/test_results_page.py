"""results.html, against the statistics that Python gives for the same scores."""

import base64
import html
import json
import re
from html.parser import HTMLParser
from itertools import product

import numpy as np
import pandas as pd
import pytest
from browser import needs_browser, rendered
from studies import planned, results

from recursid.bench import statistics
from recursid.bench.locations import job_file
from recursid.bench.report.catalogue import study_files
from recursid.bench.report.findings import Findings
from recursid.bench.report.results_page.rendering import parts_page, results_page
from recursid.bench.report.study import write_study
from recursid.bench.running import write_job

HOSTILE = "</script><img src=x onerror=\"document.title='run'\"><!-- {{ 1 }} __proto__"
METHODS = ["oracle", "persistence", "arx"]
METRICS = ["step_error", "fit", "right"]
LEVELS = ["1", "2"]
FIRST, SEEDS = 5, 41


def made_up():
    """A swept study with drawn cases. `arx` fails on a third of the seeds, and has no fit on its first."""
    found = results("plain", f"methods=[{','.join(METHODS)}]", "noise.level=1,2", "seeds=1")
    study, rng, seeds = found.study, np.random.default_rng(0), range(FIRST, FIRST + SEEDS)
    study["settings"] |= {"title": HOSTILE, "first_seed": FIRST, "seeds": SEEDS}
    study["labels"]["persistence"] = HOSTILE
    study["inapplicable"].append(HOSTILE)
    study["headlines"]["main"]["metric"] = "step_error"
    for key, cell in study["cells"].items():
        cell["metrics"] = METRICS
        found.scored[key]["draws"] = [
            {"seed": seed, "plant": ["", HOSTILE][seed % 2], "inputs": ["2", "10"][seed >= 10]} for seed in seeds
        ]
    columns = ["noise.level", "method", "seed", "metric"]
    table = pd.DataFrame(product(LEVELS, METHODS, seeds, METRICS), columns=columns)
    spread = np.exp(rng.normal(size=len(table)))
    values = np.select([table["metric"] == "right", table["metric"] == "fit"], [spread > 0.7, 90 - spread], spread)
    failed = (table["method"] == "arx") & (table["seed"] % 3 == 0)
    table = table.assign(scenario="main", interval="second_half", value=np.where(failed, np.nan, values))
    table["status"] = np.where(failed, "error", "ok")
    table.loc[0, "value"] = 1e60
    found.metrics = table.query("not (method == 'arx' and metric == 'fit' and seed == @FIRST)")
    return found


@pytest.fixture(scope="module")
def found():
    return made_up()


@pytest.fixture(scope="module")
def page(found):
    return results_page(Findings(found), statistics.differences(found))


def content_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])


def tags(page):
    seen, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: seen.append((tag, dict(attributes)))
    parser.feed(page)
    return seen


def test_the_page_holds_every_seed_and_marks_the_failed_ones(found, page):
    content = content_of(page)
    packed = np.frombuffer(base64.b64decode(content["scores"]), np.uint8).reshape(-1, content["bytesPerScore"])
    scores = np.pad(packed, [(0, 0), (0, 8 - packed.shape[1])]).view(">f8").reshape(-1, SEEDS)
    assert content["draws"][0]["values"] == [HOSTILE, "not drawn"]
    assert len(scores) == len(LEVELS) * len(METHODS) * len(METRICS)
    for (case, method, _, metric), own in zip(content["series"], scores, strict=True):
        wanted = [LEVELS[case], METHODS[method], METRICS[metric]]
        rows = found.metrics[(found.metrics[["noise.level", "method", "metric"]] == wanted).all(axis=1)]
        expected = rows.set_index("seed")["value"].fillna(np.inf).reindex(range(FIRST, FIRST + SEEDS))
        np.testing.assert_allclose(own, expected, rtol=1e-8)


def test_users_text_is_no_markup_and_nothing_is_fetched(page):
    names = [tag for tag, _ in tags(page)]
    assert "img" not in names and names.count("script") == 2
    assert all(value.startswith("#") for _, each in tags(page) for key, value in each.items() if key in ("href", "src"))
    names, first, *_ = map(html.unescape, re.findall("<li>(.*)</li>", page))
    assert f"persistence is “{HOSTILE}”" in names
    assert first == HOSTILE


def test_a_study_with_parts_links_to_their_pages():
    study = planned("plain")
    study["settings"]["parts"] = ["bias", "λ #1"]
    links = [attributes["href"] for tag, attributes in tags(parts_page(study)) if tag == "a"]
    assert links == ["../bias/results.html", "../%CE%BB%20%231/results.html"]


def test_the_report_writes_and_links_the_page_and_removes_stale_draws(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study, folder = planned("plain", "methods=[persistence]", "seeds=1"), tmp_path / "results/plain"
    for key, job in study["jobs"].items():
        write_job(job, job_file("plain", key))
    (folder / "draws.csv").write_text("of an earlier run")
    write_study(study)
    assert {path.name for path in folder.glob("*.*")} == {path.name for path in study_files(study)}
    assert "(results.html)" in (folder / "summary.md").read_text("utf-8")
    assert '"reference":-1' in (folder / "results.html").read_text("utf-8")


@pytest.mark.slow
def test_drawn_cases_reach_their_file_and_the_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study, folder = planned("wild", "methods=[arx]", "seeds=3", "report=null"), tmp_path / "results/wild"
    for key, job in study["jobs"].items():
        write_job(job, job_file("wild", key))
    write_study(study)
    assert "draws.csv" in [path.name for path in study_files(study)]
    page = (folder / "results.html").read_text("utf-8")
    (plant,) = (draw for draw in content_of(page)["draws"] if draw["label"] == "Plant")
    drawn = pd.read_csv(folder / "draws.csv")["drawn plant"]
    assert [plant["values"][code] for code in plant["codes"][0]] == list(drawn[:3])


# Works the controls as a reader would, and writes down the table after each step.
READER = """
const seen = {};
const texts = (parent, selector) => [...parent.querySelectorAll(selector)].map((node) => node.textContent);
const note = (name) => (seen[name] = [...document.querySelectorAll("tbody tr")].map((row) => texts(row, "td")));
const click = (selector) => document.querySelector(selector).click();
function pick(id, index) {
  document.getElementById(id).selectedIndex = index;
  document.getElementById(id).dispatchEvent(new Event("change"));
}
note("step_error");
seen.dots = [...document.querySelectorAll(".strip")].map((strip) =>
  [".seeds", ".failures"].map((kind) => strip.querySelector(kind).getAttribute("d").split("M").length - 1));
click("#sort-range"); click("#sort-range"); note("descending");
seen.focus = document.activeElement.id;
click("#sort-range");
pick("metric", 1); note("fit");
pick("metric", 2); note("right");
pick("metric", 0); pick("breakdown", 2); note("split");
pick("breakdown", 0); click("#draw-0 label input"); note("filtered");
click("#sweep-0 label input"); click("#methods label input"); note("fewer");
click("#methods button + button"); note("none");
document.body.replaceChildren(Object.assign(document.createElement("pre"), { textContent: JSON.stringify(seen) }));
"""


@pytest.fixture(scope="module")
def seen(page, tmp_path_factory):
    unguarded = re.sub("<meta http-equiv.*", "", page).replace("</body>", f'<script type="module">{READER}</script>')
    dom = rendered(unguarded, tmp_path_factory.mktemp("page"))
    assert "<title>run" not in dom
    return json.loads(html.unescape(re.search("<pre>(.*)</pre>", dom)[1]))


def numbers(*cells):
    words = re.findall(r"[^\s\[\],]+", " ".join(cells).replace("∞", "inf").replace("–", "nan"))
    return [float(word) for word in words]


def assert_agrees(lines, scores):
    """Each line ends with the middle, its range, the seeds, the failures, the difference, its interval and the cost."""
    expected = statistics.as_shown(statistics.summary(scores, ["noise.level"])).to_dict("records")
    by_seed = scores.assign(value=statistics.ranked(scores)).pivot(index="seed", columns=["noise.level", "method"])
    for line, row in zip(lines, expected, strict=True):
        assert line[0] == row["noise.level"]
        summary = [row[key] for key in ("median", "low", "high", "seeds", "failed")]
        np.testing.assert_allclose(numbers(*line[-7:-3]), summary, rtol=6e-4)
        if row["method"] == "oracle":
            assert line[-3:-1] == ["–", "–"]
            continue
        values = by_seed["value"][row["noise.level"]]
        gaps = (values[row["method"]] - values["oracle"]).dropna().to_numpy()
        middle, *ends = statistics.paired(row["metric"], gaps)
        np.testing.assert_allclose(numbers(line[-3]), middle, rtol=6e-3)
        if np.isnan(ends[0]):
            assert line[-2] == "–"
            continue
        if row["metric"] == "right":
            np.testing.assert_allclose(numbers(line[-2]), ends, rtol=6e-3)
        for shown, end in zip(numbers(line[-2]), ends, strict=True):
            assert seeds_between(gaps, shown, end) <= 1  # Python draws its resamples, and the page counts them all.


def seeds_between(values, *ends):
    """Beyond the rounding of the ends."""
    low, high = np.clip(sorted(ends), -1e100, 1e100)
    return np.sum((values > low + 6e-3 * abs(low)) & (values < high - 6e-3 * abs(high)))


@needs_browser
@pytest.mark.slow
class TestInABrowser:
    def test_the_page_runs_under_its_own_policy(self, page, tmp_path):
        drawn = [tag for tag, _ in tags(rendered(page, tmp_path))]
        assert drawn.count("svg") == len(LEVELS) * len(METHODS) and "img" not in drawn

    @pytest.mark.parametrize("metric", METRICS)
    def test_the_table_has_pythons_numbers(self, found, seen, metric):
        assert_agrees(seen[metric], found.metrics.query("metric == @metric"))

    def test_the_headlines_intervals_are_those_of_the_summary(self, found, seen):
        stored = statistics.differences(found).query("other == 'oracle'")[["low", "high"]]
        shown = [numbers(line[-2]) for line in seen["step_error"] if line[-2] != "–"]
        np.testing.assert_allclose(shown, stored, rtol=6e-3)

    def test_every_seed_is_a_dot_and_labels_are_text(self, seen):
        assert seen["dots"] == [[41, 0], [41, 0], [27, 14]] * 2
        assert seen["step_error"][1][1] == HOSTILE

    def test_sorting_puts_infinity_first_and_keeps_the_focus(self, seen):
        highs = [numbers(line[3])[1] for line in seen["descending"]]
        assert highs == sorted(highs, reverse=True) and highs[0] == np.inf
        assert seen["focus"] == "sort-range"

    def test_a_draw_splits_the_seeds(self, found, seen):
        assert [line[1] for line in seen["split"][:6]] == ["2"] * 3 + ["10"] * 3
        for value, condition in [("2", "seed < 10"), ("10", "seed >= 10")]:
            lines = [line for line in seen["split"] if line[1] == value]
            assert_agrees(lines, found.metrics.query(f"metric == 'step_error' and {condition}"))

    def test_a_draw_filters_the_seeds(self, found, seen):
        assert_agrees(seen["filtered"], found.metrics.query("metric == 'step_error' and seed % 2 == 0"))

    def test_methods_and_points_can_be_left_out(self, seen):
        assert seen["fewer"] == seen["filtered"][-2:]
        assert seen["none"] == []
