import math
import tomllib

import pytest

from hybrid import ModelError
from hybrid.campaign.problems import Library
from hybrid.campaign.reference import read_reference
from hybrid.campaign.spec import read_campaign
from hybrid.campaign.subject import read_subject
from hybrid.campaign.tune.setup import read_setup
from tests.support.campaigns import BOWL, write_campaign
from tests.support.command import ROOT
from tests.support.shared import SHARED, needs_shared

ONE = 'problems = ["rana:2"]\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('problem = ["rana:2"]', "no key problem. The nearest is problems"),
        (ONE + "timelimit = 3", "nearest is time_limit"),
        (ONE + "[configs.a]\nevolution.populaton = 9", r"\[configs.a\].*nearest is evolution.population"),
        (ONE + '[configs.a]\nsolver = "scipp"', "nearest is scip"),
        (ONE + '[configs.a]\nsolver = "scip"\nmode = "interval"', "scip has no option mode"),
        (ONE + "[configs.a]\nseeds = [1]", "seeds belongs at the top"),
        (ONE + "[configs]\na = 1", "must be a table"),
        (ONE + "seed = 3", r"seeds = \[3\]"),
        (ONE + "seeds = [-1]", "each of seeds"),
        (ONE + "seeds = []", "seeds is empty"),
        (ONE + "time_limit = -1", "positive number of seconds"),
        (ONE + 'config = "absent.toml"', "absent.toml: no such file"),
        (ONE + "format_version = 2", "format_version 2"),
        (ONE + 'folder = "absent"', "--set folder=PATH"),
        ('problems = ["*.nl"]', "matches no model"),
        ("problems = [3]", "text in quotes"),
        ('sets = ["a"]', "needs a table"),
        ('problems = ["C:\\models"]', "line 1.*write / for"),
        ("", "names no problem"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, text, message):
    with pytest.raises(ModelError, match=rf"campaign\.toml.*{message}"):
        read_campaign(write_campaign(tmp_path, text))


def test_minibex_files_of_any_ending_are_found_and_notes_are_not(tmp_path):
    (tmp_path / "models").mkdir()
    model = "// a line\nVariables x in [0, 1]; Minimize x;"
    for name, text in {"a.txt": model, "b": model, "c.md": "# Notes", "d.csv": "file,set"}.items():
        (tmp_path / "models" / name).write_text(text)
    sources = Library({}, tmp_path).select({"problems": ["models/*"]})
    assert [each.name for each in sources] == ["models/a.txt", "models/b"]
    assert [read_subject(each.place, False, None).minibex for each in sources] == [model, model]
    assert read_subject("rana:2", False, None).minibex is None


def test_a_config_overrides_its_file_which_overrides_the_top(tmp_path):
    (tmp_path / "tuned.toml").write_text(
        "format_version = 1\nevolution.population = 7\nevolution.weight = 0.5"
    )
    text = ONE + "time_limit = 9\nevolution = {population = 5, polish = false}\n"
    text += '[configs.a]\nconfig = "tuned.toml"\nevolution.weight = 0.25\n[configs.b]\nsolver = "scip"'
    ours, peer = read_campaign(write_campaign(tmp_path, text), [{"time_limit": 2}]).configs
    assert ours.options == {"time_limit": 2, "evolution": {"population": 7, "polish": False, "weight": 0.25}}
    assert peer.options == {"time_limit": 2}


def test_problems_come_from_sets_and_patterns_once_each(tmp_path):
    (folder := tmp_path / "models [1]").mkdir()
    for name in "abcd":
        (folder / f"{name}.bch").write_text(BOWL.format(0))
    (folder / "known.csv").write_text("file,set,lower,upper\nc.bch,easy,0,1\nd.bch,hard,,\n")
    text = 'reference = "known.csv"\nsets = "easy"\nproblems = ["./*", "rana:2"]\nexclude = ["d*"]'
    problems = read_campaign(write_campaign(tmp_path, text), [{"folder": folder}]).problems
    assert [each.name for each in problems] == ["c.bch", "a.bch", "b.bch", "rana:2"]
    assert [each.known for each in problems] == [(0, 1, 1e-8), None, None, None]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    path = tmp_path / "campaign.toml"
    path.write_bytes("problems = [\u201crana:2\u201d]\r\n[configs.'été']\r\n".encode(encoding))
    assert [config.name for config in read_campaign(path).configs] == ["été"]
    path.write_bytes("Known values;;\r\nFile;Lower;Upper\r\n\r\nété\\a.bch;-1,5;inf\r\n".encode(encoding))
    assert read_reference(path)["été/a.bch"].known[:2] == (-1.5, math.inf)


@pytest.mark.parametrize("row", ["a,1,nan", "a,2,1", "a,1", "a,1,5,2", "b,0,2"])
def test_a_bad_row_of_a_reference_is_refused(tmp_path, row):
    (path := tmp_path / "known.csv").write_text(f"file,lower,upper\nb,0,1\n{row}")
    with pytest.raises(ModelError, match=r"known\.csv:3"):
        read_reference(path)


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, id=path.stem, marks=[needs_shared] if "\nfolder =" in path.read_text() else [])
        for path in sorted(ROOT.glob("runs/*.toml"))
    ],
)
def test_the_projects_own_campaigns_can_be_read(path):
    folder = tomllib.loads(path.read_text()).get("folder")
    campaign = read_campaign(path, [{"folder": SHARED / folder.partition("shared/")[2]}] if folder else [])
    assert all(source.known for source in campaign.problems) == ("\nreference =" in path.read_text())
    assert read_setup(campaign).space.distributions
