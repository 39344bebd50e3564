"""Text that was copied from a chat, a terminal or a web page gets a message that says so."""

import re

import pytest

from hybrid import ModelError, load
from hybrid.campaign.reference import read_reference
from tests.support.command import hybrid
from tests.support.nl import nl_text

MODEL = "variables x in [1, 2];\nminimize x;\n"
FILES = {
    "m.bch": (MODEL, "solve m.bch"),
    "m.txt": (MODEL, "solve m.txt"),
    "m.nl": (nl_text("O0 0", "v0", "b", "0 1 2"), "solve m.nl"),
    "m.py": ("bounds = [(1, 2)]\nobjective = sum\n", "solve m.py"),
    "o.toml": ("time_limit = 5\n", "solve good.bch --config o.toml"),
    "c.toml": ('problems = ["good.bch"]\n', "campaign run c.toml"),
    "known.csv": ("file,lower,upper\ngood.bch,1,1\n", "campaign run good.toml"),
    "r.json": ('{\n"format_version": 1\n}\n', "verify good.bch r.json"),
}
WRAPPINGS = [
    ("```text\n{}```\n", ":1: .*code fence"),
    ("Below it is:\n\n~~~\n{}~~~\nGood luck!\n", ":3: .*code fence"),
    ("\x1b[1;32m{}\x1b[0m", ":1: .*colour codes"),
    ("<!DOCTYPE html>\n<pre>{}</pre>\n", ":1: .*web page"),
]


@pytest.mark.parametrize(("wrapping", "cause"), WRAPPINGS)
@pytest.mark.parametrize("name", FILES)
def test_the_wrapping_is_named(tmp_path, monkeypatch, name, wrapping, cause):
    monkeypatch.chdir(tmp_path)
    content, command = FILES[name]
    (tmp_path / "good.bch").write_text(MODEL)
    (tmp_path / "good.toml").write_text('problems = ["good.bch"]\nreference = "known.csv"\n')
    (tmp_path / name).write_text(wrapping.format(content))
    refused = hybrid(*command.split())
    assert refused.exit_code == 2
    assert re.search(name + cause, refused.stderr)
    assert "\x1b" not in refused.stderr


@pytest.mark.parametrize(
    ("name", "text"),
    [("m.bch", f"/*\n```\n\x1b[0m\n```\n*/{MODEL}"), ("m.py", f'"""\n```\n\x1b[0m\n"""\n{FILES["m.py"][0]}')],
)
def test_a_comment_may_hold_the_same_characters(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert len(load(tmp_path / name).model().variables) == 1


def test_a_coloured_name_in_a_table_is_not_taken_for_another_file(tmp_path):
    (tmp_path / "known.csv").write_text("file,lower,upper\n\x1b[32mgood.bch\x1b[0m,1,1\n")
    with pytest.raises(ModelError, match="colour codes"):
        read_reference(tmp_path / "known.csv")
