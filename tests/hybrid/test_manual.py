"""The examples of every page run, and print what the page shows.

A page's blocks run in order, in one namespace, and in an empty folder with a copy of examples/.

    python             runs.
    sh                 its lines `hybrid ...` and `python FILE.py` run, except for the scripts of runs/.
                       They may end in `> FILE`, or follow a first line `cd examples/NAME`. Other lines,
                       such as `pip install`, do not run.
    py, toml, minibex  is saved under the name in its first line, as in `# wave.py`.
    csv                is saved under the last `NAME.csv` in the text before it.
    text               is the whole output of the last block that ran. Several in a row are its parts.

Blocks in other languages, or in none, are left alone. To show output, paste it from a real run into a
`text` block. Spaces and line breaks do not count, and `...` stands for any text. Words must be the same.
Numbers must agree to 5 digits (2e-5 relatively, or 1e-7 absolutely), except in a result's lines `gap` and
`work`. A comment on the line before a block, which readers do not see, changes these rules:

    <!-- varies: lower bound, seconds -->  in the lines that hold one of these phrases, any number will do
    <!-- digits: 3 -->                     numbers must agree to only so many digits
    <!-- or: None of ... -->               the output may be this instead
    <!-- exit: 3 -->                       the block's last command ends with this code, and not with 0
    <!-- raises -->                        the block raises, and its output ends with `ModelError: ...`
    <!-- from: examples/a.py -->           the block does not run, but stands word for word in that file
    <!-- skip: it needs a cluster -->      the block does not run, for this reason

Let no example depend on the machine's speed: to show an open gap, use `node_limit` and not `time_limit`.
One page runs with `python -m pytest tests/hybrid/test_manual.py -k tutorial`.
"""

import io
import os
import re
import runpy
import shlex
import shutil
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from tests.support.command import ROOT, hybrid
from tests.support.manual import agrees, blocks

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def run_python(block, names):
    code = compile("\n" * block.line + block.text, "<the page>", "exec")
    with redirect_stdout(io.StringIO()) as output:
        if "raises" in block.notes:
            with pytest.raises(Exception, match=r".") as raised:
                exec(code, names)
            print(f"{raised.typename}: {raised.value}")
        else:
            exec(code, names)
    return output.getvalue()


def run_commands(block):
    commands = re.findall(r"^(?:hybrid .*|python (?!runs/)\S+\.py\b.*)", block.text.replace("\\\n", ""), re.M)
    if folder := re.match(r"cd (examples\S*)", block.text):
        os.chdir(folder[1])
    outputs = []
    for number, command in enumerate(commands, 1):
        line, _, file = command.partition(" > ")
        program, *words = shlex.split(line, comments=True)
        if program == "python":
            with redirect_stdout(io.StringIO()) as printed:
                runpy.run_path(*words, run_name="__main__")
            output = printed.getvalue()
        else:
            answer = hybrid(*words)
            expected = int(block.notes.get("exit", 0)) if number == len(commands) else 0
            assert answer.exit_code == expected, f"{command}\n{answer.output}"
            output = answer.stdout if file else answer.output
        if file:
            Path(file.split()[0]).write_text(output, encoding="utf-8")
        else:
            outputs.append(output)
    return "".join(outputs)


def run_page(page):
    runs, names = [("", [])], {"__name__": "__main__"}
    for block in blocks(page):
        if "skip" in block.notes:
            assert block.notes["skip"], f"line {block.line} is skipped without a reason"
        elif source := block.notes.get("from"):
            assert block.text in (ROOT / source).read_text("utf-8"), f"line {block.line} is not in {source}"
        elif block.language == "python":
            runs.append((run_python(block, names), []))
        elif block.language == "sh":
            runs.append((run_commands(block), []))
        elif block.language == "text":
            runs[-1][1].append(block)
        elif block.language == "csv":
            name = re.findall(r"`(\S+\.csv)`", page[: page.index(block.text)])[-1]
            Path(name).write_text(block.text, encoding="utf-8")
        elif block.language in ("py", "toml", "minibex"):
            Path(block.text.split()[1]).write_text(block.text, encoding="utf-8")
    wrong = [(shown[0].line, output) for output, shown in runs if shown and not agrees(shown, output)]
    assert not wrong, "\n".join(f"line {line} does not show the output:\n{text}" for line, text in wrong)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
@pytest.mark.usefixtures("command_on_path")
def test_a_page_shows_what_its_examples_print(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("*.out"))
    monkeypatch.chdir(tmp_path)
    run_page(page.read_text(encoding="utf-8"))


def test_a_page_runs_each_example():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    run = {block.text for block in blocks(text) if block.language == "sh" and "skip" not in block.notes}
    for example in (ROOT / "examples").iterdir():
        if example.suffix in ("", ".py") and not example.name.startswith(("_", ".")):
            assert any(f"examples/{example.name}" in commands for commands in run)


def page_that(prints, shows, note=""):
    return f"```python\nprint({prints!r})\n```\n\n{note}\n```text\n{shows}\n```\n"


@pytest.mark.parametrize(
    ("prints", "shows", "note"),
    [
        ("x[0]  1.2345678", "x[0] 1.2345681", ""),
        ("x[0]  -3e-12", "x[0] 0.0", ""),
        ("work  1,203 boxes, 0.5 s", "work  17 boxes, 1e-03 s", ""),
        ("a 1\nb 2\nb 3\nc 4", "a 1\n...\nb 3 ...", ""),
        ("took 3 s\nvalue 2", "took 8 s\nvalue 2", "<!-- varies: took -->"),
        ("1.2345", "1.2351", "<!-- digits: 3 -->"),
        ("no gain", "a gain of 2", "<!-- or: no gain -->"),
    ],
)
def test_output_may_differ_in_what_varies(prints, shows, note):
    run_page(page_that(prints, shows, note))


@pytest.mark.parametrize(
    ("prints", "shows", "note"),
    [
        ("x[0]  1.2345", "x[0]  1.2346", ""),
        ("x[0]  1.5", "x[1]  1.5", ""),
        ("x[0]  1.5", "x[0]  -1.5", ""),
        ("x[0]  1e-5", "x[0]  1e-6", ""),
        ("status  optimal", "status  infeasible", ""),
        ("gap  inf", "gap  1e-9", ""),
        ("a 1\nb 2", "a 1", ""),
        ("a 1", "a 1\nb 2", ""),
        ("a 1\nb 2\nc 3", "...\nc 4", ""),
        ("took 3 s\nvalue 2", "took 3 s\nvalue 3", "<!-- varies: took -->"),
        ("1.23", "1.24", "<!-- digits: 3 -->"),
        ("a gain of 3", "a gain of 2", "<!-- or: no gain -->"),
    ],
)
def test_a_wrong_figure_or_word_fails(prints, shows, note):
    with pytest.raises(AssertionError, match="does not show the output"):
        run_page(page_that(prints, shows, note))
