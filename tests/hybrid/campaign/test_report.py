import csv
import math
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from hybrid.campaign.documents import write_document
from hybrid.campaign.folder import Folder
from hybrid.campaign.record import Answer, Record
from hybrid.campaign.reference import Known
from hybrid.campaign.report.conflicts import find_conflicts
from hybrid.campaign.report.pictures import profiles
from hybrid.campaign.report.scores import Scores, geometric_mean
from hybrid.campaign.report.spreadsheet import spreadsheet
from hybrid.campaign.report.tables import comparisons
from hybrid.campaign.spec import Clock
from tests.support.command import hybrid


def record(problem="p", config="a", bounds=(0, 0), eps_eq=1e-8, maximize=False, **answer):
    answer = {"status": "optimal", "lower_bound": bounds[0], "upper_bound": bounds[1]} | answer
    return Record(
        problem=problem,
        config=config,
        seed=1,
        solver="hybrid",
        model_hash=problem,
        maximize=maximize,
        has_equalities=True,
        options={"time_limit": 63, "eps_obj": 1e-8, "eps_eq": eps_eq},
        answer=Answer(history=((0.1, 1, -math.inf, 1e300), (0.5, 9, *bounds)), **answer),
    )


RACE = [
    record("p", "a", cpu_seconds=1, nodes=10, fun=0),
    record("p", "b", cpu_seconds=3, nodes=40, fun=0),
    record("q", "a", cpu_seconds=7, fun=0),
    record("q", "b", (-1, 1), cpu_seconds=5, status="memory_limit", fun=1),
    record("r", "a", cpu_seconds=50, fun=0),
    record("r", "b", status="unsupported"),
]


def test_an_open_run_counts_as_its_limit_and_an_unsupported_one_not_at_all():
    scores = Scores(RACE, "ab", Clock.CPU)
    a, b, pair = scores.score("a"), scores.score("b"), scores.times("a", "b")
    assert (a.closed, a.best_found, b.closed, b.best_found, b.unsupported) == (3, 3, 1, 1, 1)
    assert (a.seconds, b.seconds) == pytest.approx((math.sqrt(2 * 8) - 1, math.sqrt(4 * 64) - 1))
    assert geometric_mean(pair.charged_ratios) == pytest.approx(math.sqrt(3 * 9))
    assert (pair.time_ratios, pair.box_ratios, pair.only_first_closed) == ([3], [4], 1)


def varied(run, **options):
    return replace(run, options=run.options | options)


@pytest.mark.parametrize(
    "other",
    [
        replace(record(config="b", status="converged", fun=0), solver="scipy-de"),
        varied(record(config="b", status="converged", fun=0), mode="evolution"),
        varied(record(config="b", fun=0), eps_obj=0.1),
        varied(record(config="b", fun=0), all_minimizers=True),
        record(config="b", fun=0, eps_eq=1e-3),
    ],
)
def test_runs_with_different_jobs_are_compared_by_value_and_not_by_time(other):
    tables = comparisons(Scores([record(fun=0), other], "ab", Clock.CPU))
    assert [table.title for table in tables] == ["Configs", "Values"]


def test_two_open_runs_give_no_ratio_of_times():
    runs = [record(config=config, status="time_limit") for config in "ab"]
    assert Scores(runs, "ab", Clock.CPU).times("a", "b") == (1, 0, 0, [], [], [])


@pytest.mark.parametrize(("maximize", "better"), [(False, (2, 1)), (True, (1, 2))])
def test_each_case_counts_for_whoever_has_the_better_value_or_the_only_point(maximize, better):
    ends = [(1, 2), (-5, -4), (3, 2), (1e9, 1e9 + 1), (0, None), (None, 0), (None, 7), (None, None)]
    runs = [
        record(str(k), config, status="time_limit", maximize=maximize, fun=fun)
        for k, pair in enumerate(ends)
        for config, fun in zip("ab", pair, strict=True)
    ]
    scores = Scores(runs, "ab", Clock.CPU)
    assert scores.values("a", "b") == (*better, 1, 1, 2, 1)
    assert (scores.score("a").with_point, scores.score("b").with_point) == (5, 6)


def test_a_profile_gives_the_share_closed_within_a_time():
    by_time, by_factor = profiles(Scores(RACE, "ab", Clock.CPU), "CPU").axes
    assert by_time.lines[0].get_xydata()[1:-1].ravel() == pytest.approx([1, 100 / 3, 7, 200 / 3, 50, 100])
    assert by_factor.lines[1].get_xydata()[1:-1].tolist() == [[3, 50]]


@pytest.mark.parametrize(
    ("other", "maximize", "verdicts"),
    [
        ({"bounds": (1, 2)}, False, []),
        ({"bounds": (math.nextafter(1, 2), 2)}, False, [True]),
        ({"bounds": (math.inf, math.inf)}, False, [True]),
        ({"bounds": (-2, -1), "eps_eq": 1e-3}, False, []),
        ({"bounds": (-2, -1), "eps_eq": 1e-3}, True, [True]),
        ({"bounds": (2, 3), "eps_eq": 1e-3}, False, [True]),
        ({"bounds": (-1e-6, -1e-6), "proven": False}, False, []),
        ({"bounds": (-1, -1), "proven": False}, False, [False]),
    ],
)
def test_disjoint_enclosures_conflict_unless_a_tolerance_explains_it(other, maximize, verdicts):
    runs = [record(config="b", maximize=maximize, **other), record(bounds=(0, 1), maximize=maximize)]
    assert [each.of_proofs for each in find_conflicts(runs, {})] == verdicts


@pytest.mark.parametrize(("upper", "count"), [(1 - 5e-12, 0), (1 - 5e-11, 1)])
def test_a_reference_is_good_to_its_printed_digits(upper, count):
    assert len(find_conflicts([record(bounds=(1, 2))], {"p": Known(0, upper, 1e-8)})) == count


@pytest.mark.parametrize(
    "name", ["=1+1.bch", "+a", "-a", "@a", "\t=a", " =a", "1e-3", "007", "3/4", "MARCH1"]
)
def test_a_name_that_a_spreadsheet_would_evaluate_stays_text(name):
    (row,) = csv.DictReader(spreadsheet([record(name, 'a,"b"\nc', (-1.5, 0))], []).splitlines(keepends=True))
    assert (row["problem"], row["config"], row["lower_bound"]) == (f"'{name}", 'a,"b"\nc', "-1.5")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


NAME, CONFIG = '<script>alert("é")</script>.bch', r"_$\frac$ <b>"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "results").mkdir()
    runs = {"one": record(NAME, CONFIG), "two": record(NAME, "b", (-math.inf, math.inf), status="crashed")}
    plan = {"title": "<i>", "clock": "wall", "known": {NAME: [1, "inf", 1e-8]}}
    write_document(tmp_path / "campaign.json", plan | {"runs": {"one": CONFIG, "two": "b", "three": "c"}})
    for name, run in runs.items():
        Folder(tmp_path).save(name, run)
    return tmp_path


def test_the_page_warns_loudly_loads_nothing_and_keeps_names_as_text(folder):
    answer = hybrid("campaign", "report", folder, "--plot", folder / "profiles.svg")
    page = Page(folder / "report.html")
    assert "WARNING" in answer.stderr
    assert f"{NAME}: {CONFIG} (seed 1) gives [0, 0], but the reference gives [1, inf]" in page.text
    assert ("div", {"class": "alarm", "role": "alert"}) in page.tags
    assert not {tag for tag, _ in page.tags} & {"script", "link", "b", "i"}
    assert [values["src"][:5] for _, values in page.tags if "src" in values] == ["data:"] * 2
    assert r"_$\frac$ &lt;b&gt;" in (folder / "profiles.svg").read_text()
    rows = csv.DictReader((folder / "results.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [(row["problem"], row["conflict"]) for row in rows] == [(NAME, "True")] * 2


def test_without_matplotlib_the_page_has_its_tables(folder, monkeypatch):
    monkeypatch.setattr("hybrid.environment.extras.find_spec", lambda name: None)
    assert "[plot]" in hybrid("campaign", "report", folder).stderr
    assert {tag for tag, _ in Page(folder / "report.html").tags} & {"table", "img"} == {"table"}


@pytest.mark.parametrize(
    ("options", "value", "is_worse"),
    [
        ({}, 5e-7, False),
        ({}, 2e-6, True),
        ({"eps_obj": 1e-3}, 5e-4, False),
        ({"eps_obj": 1e-3}, 2e-3, True),
        ({"eps_obj": 1e-12}, 1e-9, True),
        ({"eps_abs": 0.0}, 1e-20, True),
    ],
)
def test_values_are_compared_by_the_gap_that_was_asked_for(options, value, is_worse):
    scores = Scores([record(fun=0), varied(record(config="b", fun=value), **options)], "ab", Clock.CPU)
    assert (scores.values("a", "b").first_better, scores.score("b").best_found) == (is_worse, not is_worse)
