import codecs
import csv

import pytest

from hybrid.inputs.load import build_model, load
from interval.model.errors import ModelError
from interval.model.limits import FILE_SIZE
from tests.support.nl import nl_text
from tests.support.oracle import is_feasible, value
from tests.support.shared import SHARED, needs_shared

# Each minimizes x - 1.5 on [-1, 2].
MODELS = {
    ".bch": "// café\nvariables x in [-1, 2];\nminimize x - 1.5;\n",
    ".mbx": "/* café */ VARIABLES x IN [-1, 2];\nMinimize x - 1.5;\n",
    ".nl": nl_text("O0 0 # café", "n-1.5", "b", "0 -1 2", "G0 1", "0 1"),
    ".py": "# café\nbounds = [(-1, 2)]\ndef objective(x):\n    return x[0] - 1.5\n",
}
WAYS = {
    "utf-8": str.encode,
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "unmarked utf-16": lambda text: text.encode("utf-16-le"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "minus": lambda text: text.replace("-", "\N{MINUS SIGN}").encode(),
    "no-break space": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}").encode(),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("suffix", MODELS)
def test_a_file_means_the_same_however_it_is_saved(tmp_path, suffix, way):
    path = tmp_path / f"my model{suffix.upper()}"
    path.write_bytes(WAYS[way](MODELS[suffix]))
    if (suffix, way) == (".nl", "no last newline"):  # no writer leaves it out, and 1 may be the start of 1.5
        with pytest.raises(ModelError, match="may be cut short"):
            load(path)
        return
    model = load(path).model()
    assert [(each.outer.lo, each.outer.hi) for each in model.variables] == [(-1, 2)]
    assert value(model.objective, [2]).lo == 0.5


@pytest.mark.parametrize("suffix", [".bch", ".nl"])
def test_a_decimal_comma_is_named(tmp_path, suffix):
    path = tmp_path / f"model{suffix}"
    path.write_text(MODELS[suffix].replace("1.5", "1,5"))
    with pytest.raises(ModelError, match="decimal"):
        load(path)


@needs_shared
def test_every_benchmark_loads_with_its_number_of_variables():
    with (SHARED / "problems" / "reference.csv").open() as file:
        expected = {row["file"]: int(row["variables"]) for row in csv.DictReader(file)}
    expected["reported/bilinear-system.bch"] = 2
    paths = [path for path in (SHARED / "problems").glob("*/*") if path.suffix in (".bch", ".nl")]
    paths = [path for path in paths if path.parent.name != "minlplib"]  # It has a table of its own.
    assert {f"{path.parent.name}/{path.name}": len(build_model(path).variables) for path in paths} == expected


def test_a_loaded_problem_can_be_extended(tmp_path):
    (tmp_path / "m.bch").write_text(MODELS[".bch"])
    problem = load(tmp_path / "m.bch")
    problem.subject_to(problem["x"] >= 1)
    assert [is_feasible(problem.model(), [at], 0) for at in (0, 1)] == [False, True]


def test_a_python_file_may_define_a_problem_and_import_its_neighbours(tmp_path):
    (tmp_path / "data_of_the_model.py").write_text("UPPER = 7")
    (tmp_path / "m.py").write_text(
        "from interval.model.problem import Problem\nfrom data_of_the_model import UPPER\n"
        "p = Problem()\np.maximize(p.integer('n', 0, UPPER))\n"
        "if __name__ == '__main__':\n    raise SystemExit\n"
    )
    model = build_model(tmp_path / "m.py")
    assert (model.maximize, model.variables[0].outer.hi) == (True, 7)


PROBLEM = b"from hybrid import Problem\np = Problem()\nn = p.integer('n', 0, 7)\np.minimize(n)\n"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("m.bch", None, "no such file"),
        ("m.txt", None, "no such file"),
        ("m.mod", b"var x >= 0;", "any other is read as Minibex"),
        ("m.txt", b"", r"ends in one of \.bch \.mbx \.nl \.py"),
        ("m.bch", b"", "no variables"),
        ("m.bch", b"PK\3\4\0\0" + bytes(range(256)), "not a text file"),
        ("m.py", b"x = 1\ny = (", r"m\.py:2: "),
        ("m.py", b"x = 1\ny = x / 0", r"m\.py:2: ZeroDivisionError"),
        ("m.py", b"x = 1", "defines no model"),
        ("m.py", b"f = sum\nbounds = [(0, 1)]\ncons = [lambda x: x >= 1]", "only `constraints` is read"),
        ("m.py", PROBLEM + b"maximize = True", "Call its method `maximize`"),
        ("m.py", PROBLEM + b"constraints = [n >= 1]", "its method `subject_to`"),
    ],
)
def test_a_file_that_is_no_model_is_explained(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(ModelError, match=cause):
        load(tmp_path / name)


@pytest.mark.parametrize("name", ["model.txt", "model", "model.v2", "run:1.txt", "rana"])
def test_a_minibex_file_may_have_any_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(MODELS[".bch"])
    assert value(build_model(name).objective, [2]).lo == 0.5
    assert len(build_model("rana:3").variables) == 3


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "m.nl").open("wb") as file:
        file.truncate(FILE_SIZE.most + 1)
    with pytest.raises(ModelError, match="bytes in a file"):
        load(tmp_path / "m.nl")


@pytest.mark.parametrize("helper", ["namesake.py", "namesake/__init__.py", "namesake/data.py"])
def test_python_files_do_not_share_neighbours_of_the_same_name(tmp_path, helper):
    module = helper.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    for upper in (3, 5):
        (beside := tmp_path / str(upper) / helper).parent.mkdir(parents=True)
        beside.write_text(f"UPPER = {upper}")
        (model := tmp_path / str(upper) / "m.py").write_text(
            f"from {module} import UPPER\nbounds = [(0, UPPER)]\n"
            f"def objective(x):\n    import {module}\n    return x[0]\n"
        )
        assert build_model(model).variables[0].outer.hi == upper
