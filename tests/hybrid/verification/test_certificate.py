"""What `hybrid verify` says of a whole file."""

import ast
import copy
import gzip
import io
import json
import math
import subprocess
import sys
import tokenize
from dataclasses import replace
from fractions import Fraction

import pytest

from hybrid import ModelError, load, solve_hybrid, verify
from hybrid.formats.certificate import LONGEST_LINE
from interval.model.bounds import bounded_variable
from interval.model.build import variable
from interval.model.expression import Expression
from interval.model.model import Model
from tests.support.certificates import read_lines, write_lines
from tests.support.command import ROOT, hybrid

# The minimum is 2 √6, at (√6, √6).
MODEL = "variables x in [1, 10]; y in [1, 10]; minimize x + y; constraints x * y >= 6; end"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    (folder / "model.bch").write_text(MODEL)
    solve_hybrid(
        folder / "model.bch", eps_obj=1e-6, certificate=folder / "proof.jsonl", deterministic=True, seed=1
    )
    return read_lines(folder / "proof.jsonl")


@pytest.fixture
def lines(original):
    return copy.deepcopy(original)


@pytest.fixture
def check(tmp_path):
    def run(content, model=MODEL):
        (tmp_path / "model.bch").write_text(model)
        path = tmp_path / "proof.jsonl"
        path.write_bytes(content) if isinstance(content, bytes) else write_lines(path, content)
        return hybrid("verify", tmp_path / "model.bch", path)

    return run


def text_of(lines):
    return "".join(json.dumps(line) + "\n" for line in lines).encode()


def test_the_verdict_has_both_bounds_and_the_tolerances(check, lines):
    answer, claim = check(lines), lines[0]
    assert answer.exit_code == 0
    assert claim["lower_bound"] <= 2 * math.sqrt(6) <= claim["upper_bound"] <= claim["lower_bound"] + 5e-6
    assert (
        f"[{claim['lower_bound']}, {claim['upper_bound']}], for eps_eq = 1e-08 and eps_ineq = 0.0"
        in answer.output
    )


@pytest.mark.parametrize(
    "change",
    [
        {"lower_bound": 4.898979},
        {"lower_bound": "inf", "upper_bound": "inf", "x": None},
        {"upper_bound": 4.898979},
        {"upper_bound": "-inf"},
        {"x": [2.4, 2.4]},
        {"eps_ineq": 0.1},
        {"maximize": True},
        {"variables": ["y", "x"]},
    ],
)
def test_a_changed_claim_is_refuted(check, lines, change):
    assert check([lines[0] | change, *lines[1:]]).exit_code == 1


def test_a_weaker_claim_is_confirmed(check, lines):
    assert check([lines[0] | {"lower_bound": 1, "upper_bound": "inf", "x": None}, *lines[1:]]).exit_code == 0


def test_a_bound_without_its_point_is_not_confirmed(check, lines):
    answer = check([lines[0] | {"x": None}, *lines[1:]])
    assert answer.exit_code == 3
    assert "There is no point" in answer.output


def test_a_dropped_or_added_box_is_noticed(check, lines):
    closes = [i for i, line in enumerate(lines) if line == ["close"]]
    for i in (closes[0], closes[-1]):
        assert check(lines[:i] + lines[i + 1 :]).exit_code == 1
    assert "ended already" in check([*lines, ["close"]]).output


def test_changed_multipliers_fail_at_a_named_line(check, lines):
    for line in lines[1:]:
        if line[0] in ("combine", "taylor"):
            line[1][0][1] *= -3
    answer = check(lines)
    assert answer.exit_code == 1
    assert lines[int(answer.output.split("on line ")[1].split()[0]) - 1] == ["close"]


@pytest.mark.parametrize(
    ("old", "new"), [(">= 6", ">= 5.9"), ("x + y", "x + 0.9 * y"), (">=", "<="), ("x * y", "x * x")]
)
def test_another_model_is_refuted(check, lines, old, new):
    assert check(lines, MODEL.replace(old, new)).exit_code == 1


def test_the_bounds_of_the_variables_come_from_the_model(tmp_path):
    solve_hybrid(lambda x: x[0], [(1, 2)], certificate=(path := tmp_path / "proof.jsonl"))
    assert verify(lambda x: x[0], path, [(1, 2)])
    assert not verify(lambda x: x[0], path, [(0, 2)])


def test_the_bounds_on_a_maximum_do_not_pass_for_those_on_the_minimum(tmp_path):
    solve_hybrid(lambda x: x[0], [(1, 2)], maximize=True, certificate=(path := tmp_path / "proof.jsonl"))
    assert verify(lambda x: x[0], path, [(1, 2)], maximize=True).lower_bound > 1.9
    report = verify(lambda x: x[0], path, [(1, 2)])
    assert not report
    assert report.lower_bound == -math.inf
    assert "maximize=True" in str(report)


def test_an_integer_that_is_fixed_next_to_a_whole_number_has_no_point(tmp_path, lines):
    claim = lines[0] | {"lower_bound": "-inf", "upper_bound": 2, "variables": ["x[0]"], "x": [1]}
    model = Model((bounded_variable("x[0]", *[1 + Fraction(1, 10**30)] * 2, integer=True),), variable(0))
    path = write_lines(tmp_path / "proof.jsonl", [claim, ["node", "variable", [], ["0"]], ["close"]])
    assert "open whether x[0] is a whole number" in str(verify(model, path))


def test_a_file_that_is_cut_short_is_never_confirmed(check, lines):
    text, packed = text_of(lines), gzip.compress(text_of(lines))
    assert check(packed).exit_code == 0
    for kept in (1, 2, len(lines) // 2, len(lines) - 1):
        assert check(lines[:kept]).exit_code == 1
    for part in (b"", text[:20], text[: len(text) // 2], text[:-2], packed[:-4], packed[: len(packed) // 2]):
        assert check(part).exit_code in (1, 2)


@pytest.mark.parametrize(
    ("before", "after", "complaint"),
    [
        (b"```json\n", b"```\n", ":1: the file is wrapped in a Markdown code fence"),
        (b"\xef\xbb\xbf```\r\n", b"```", ":1: the file is wrapped in a Markdown code fence"),
        (b"", b"```\n", "code fence"),
        (b"\x1b[32m", b"\x1b[0m", ":1: the file holds terminal colour codes"),
        (b"<!DOCTYPE html>\n", b"", "is a web page"),
    ],
)
def test_a_wrapping_is_named(check, lines, before, after, complaint):
    answer = check(before + text_of(lines) + after)
    assert answer.exit_code == 2
    assert complaint in answer.output


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le"])
def test_another_encoding_is_told_the_right_one(check, lines, encoding):
    answer = check(text_of(lines).decode().encode(encoding))
    assert answer.exit_code == 2
    assert "is UTF-8 text" in answer.output


def test_a_file_saved_on_windows_is_read(check, lines):
    assert check(b"\xef\xbb\xbf" + text_of(lines).replace(b"\n", b"\r\n") + b"\r\n").exit_code == 0


@pytest.mark.parametrize(
    "line",
    [
        b'["split", 0, "<=", NaN]',
        b'["lemma", 0, Infinity]',
        b'["lemma", 0, 1e999]',
        b'["lemma", 0, 1' + b"0" * 400 + b"]",
        b'["lemma", -1, 0]',
        b'["lemma", true, 0]',
        b'["lemma", 0, "__import__(\'os\')"]',
        b'["combine", [[0]]]',
        b'["close", 1]',
        b'["assume", 0]',
        b"[]",
        b"[[]]",
        b"{}",
        b'"close"',
        b"\xff\xfe",
        b"[" * 100_000,
        b" " * LONGEST_LINE + b"1",
    ],
    ids=lambda line: repr(line[:24]),
)
def test_a_malformed_line_is_bad_input(check, lines, line):
    answer = check(text_of(lines[:-1]) + line + b"\n" + text_of(lines[-1:]))
    assert answer.exit_code == 2
    assert f"proof.jsonl:{len(lines)}: " in answer.output
    assert len(answer.output) < 500


@pytest.mark.parametrize(
    "change",
    [{"format_version": 2}, {"format_version": True}, {"lower_bound": math.nan}, {"eps_eq": -1}, {"x": [1]}],
)
def test_a_malformed_claim_is_bad_input(check, lines, change):
    answer = check([lines[0] | change, *lines[1:]])
    assert answer.exit_code == 2
    assert "proof.jsonl:1: " in answer.output


@pytest.mark.parametrize(
    "step", [["propagate", [99]], ["split", 0, "<", 1], ["combine", [[0, 1, 2, 3, 4]]], ["sum", []]]
)
def test_a_step_that_does_not_fit_is_refuted(check, lines, step):
    first = next(i for i, line in enumerate(lines) if line == ["close"])
    assert f"on line {first + 1} fails" in check([*lines[:first], step, *lines[first:]]).output


def test_endless_splits_do_not_fill_the_memory(check, lines, monkeypatch):
    monkeypatch.setattr("hybrid.verification.proof.MOST_RANGES", 10_000)
    nodes = [line for line in lines[1:] if line[0] == "node"]
    assert "too many boxes" in check([lines[0], *nodes, *[["split", 0, "<=", 2]] * 200]).output


def test_an_unknown_operation_is_never_confirmed(tmp_path, lines):
    (tmp_path / "model.bch").write_text(MODEL)
    known = load(tmp_path / "model.bch").model()
    path = write_lines(tmp_path / "proof.jsonl", [lines[0] | {"lower_bound": "-inf"}, ["close"]])
    report = verify(replace(known, objective=Expression("sinc", (known.objective,))), path)
    assert not report
    assert "does not know the operation sinc" in str(report)
    assert (report.lower_bound, report.upper_bound) == (-math.inf, math.inf)


def test_no_tolerance_widens_a_hard_constraint(tmp_path):
    (tmp_path / "m.bch").write_text("variables x in [0, 9]; minimize x; constraints x >= 2; end")
    soft, path = load(tmp_path / "m.bch").model(), tmp_path / "proof.jsonl"
    hard = replace(soft, constraints=(replace(soft.constraints[0], is_hard=True),))
    solve_hybrid(soft, eps_ineq=0.5, certificate=path)
    assert verify(soft, path).upper_bound < 1.6
    assert "It is false that constraint 1 holds" in str(verify(hard, path))
    solve_hybrid(hard, eps_ineq=0.5, certificate=path)
    assert 1.999 < verify(hard, path).lower_bound <= 2


def test_python_names_a_missing_file(tmp_path):
    with pytest.raises(ModelError, match=r"absent\.jsonl.*No such file"):
        verify("keane:2", tmp_path / "absent.jsonl")


def test_a_check_loads_nothing_of_the_solver(tmp_path):
    solve_hybrid(lambda x: x[0] ** 2, [(1, 2)], certificate=(path := tmp_path / "proof.jsonl"))
    call = "hybrid.verify(lambda x: x[0] ** 2, sys.argv[1], [(1, 2)])"
    script = f"import sys, hybrid; assert {call}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, path], text=True).split()
    solver = ("evolution", "hybrid.certification", "interval.presolve", "interval.program", "interval.search")
    assert "hybrid.verification.proof" in loaded
    assert not [name for name in loaded if name.startswith(solver)]


def test_the_checker_stays_under_a_thousand_lines_of_code():
    count = 0
    for path in (ROOT / "hybrid/verification").glob("*.py"):
        text = path.read_text(encoding="utf-8")
        tokens = tokenize.generate_tokens(io.StringIO(text).readline)
        code = {token.start[0] for token in tokens if token.string.strip() and token.type != tokenize.COMMENT}
        strings = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Expr)]
        count += len(code - {node.lineno for node in strings if isinstance(node.value, ast.Constant)})
    assert 500 < count < 1000
