"""The examples in the manual run, and their assertions hold."""

import re
import shlex

import pytest

from tests.support.command import ROOT, hybrid


@pytest.mark.parametrize(
    "page",
    [
        "python.md",
        "command-line.md",
        "evolution.md",
        "models.md",
        "formats.md",
        "sparse-search.md",
        "integers.md",
        "methods.md",
        "../README.md",
        "structure.md",
        "certificates.md",
        "fits.md",
    ],
)
@pytest.mark.usefixtures("command_on_path")
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    blocks, names = (
        re.findall(r"^```(python|sh|toml|minibex|py|csv)\n(.*?)^```", text, re.DOTALL | re.MULTILINE),
        {},
    )
    assert blocks
    for language, code in blocks:
        if language == "python":
            exec(compile(code, page, "exec"), names)
        elif language == "csv":  # the text before it gives its name
            (tmp_path / re.findall(r"`(\S+\.csv)`", text[: text.index(code)])[-1]).write_text(code)
        elif language != "sh":  # a file, which its first line names
            (tmp_path / code.split()[1]).write_text(code)
        else:
            for command in re.findall(r"^hybrid (.*)", code, re.MULTILINE):
                words, _, output = command.partition(" > ")
                answer = hybrid(*shlex.split(words))
                assert answer.exit_code == 0, command
                if output:
                    (tmp_path / output).write_text(answer.stdout)
