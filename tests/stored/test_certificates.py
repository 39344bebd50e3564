"""A certificate that a release has written stays confirmed."""

from pathlib import Path

import pytest

from hybrid import verify
from hybrid.formats.certificate import SHAPES
from tests.support.certificates import read_lines
from tests.support.command import ROOT

STORED = Path(__file__).parent / "certificates-v1"


@pytest.mark.parametrize(("name", "minimum"), [("blocks", -0.5448889), ("chain", 0.5)])
def test_a_stored_certificate_is_confirmed(name, minimum):
    report = verify(STORED / f"{name}.bch", STORED / f"{name}.jsonl")
    assert report
    assert minimum - 0.0021 < report.lower_bound <= minimum <= report.upper_bound < minimum + 1e-6


def test_they_use_every_kind_of_line():
    assert {line[0] for path in STORED.glob("*.jsonl") for line in read_lines(path)[1:]} == set(SHAPES)


def test_the_example_in_the_manual_is_the_stored_one():
    page = (ROOT / "docs/certificate-format.md").read_text(encoding="utf-8")
    assert all(path.read_text() in page for path in STORED.glob("chain.*"))
