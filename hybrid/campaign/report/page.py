"""report.html: one file that loads nothing and runs no script. All text passes through `_tag`."""

import base64
from collections.abc import Iterable, Sequence
from html import escape

from hybrid.campaign.record import Record
from hybrid.campaign.report.findings import Findings
from hybrid.campaign.report.scores import minimized
from hybrid.campaign.report.tables import Table, comparisons, figure
from hybrid.formats.printing import enclosure

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1f24; background: white; max-width: 1150px;
       margin: 2em auto; padding: 0 1em; }
h2 { margin: 1.6em 0 .2em; } p { margin: .3em 0 .7em; color: #4a525c; max-width: 56em; }
.scroll { overflow-x: auto; } table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25em .7em; text-align: right; border-bottom: 1px solid #dde1e6; white-space: pre; }
th { background: #f2f4f7; } .name { text-align: left; } img { max-width: 100%; }
.alarm { background: #b3001b; color: white; padding: 1em; border-radius: 6px; overflow-wrap: anywhere; }
.alarm h2, .alarm p { margin: 0; color: white; } li { white-space: pre-wrap; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(480px, 100%), 1fr)); gap: 1em; }
figure { margin: 0; } figcaption { font-weight: 600; overflow-wrap: anywhere; }
.key { position: sticky; top: 0; background: white; padding: .4em 0; font-weight: 600; }
.key span { margin-right: 1.2em; display: inline-block; }
"""
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class _Html(str):
    """Text that is markup already."""


def _tag(name: str, /, *children: str, **attributes: str) -> _Html:
    """A trailing underscore lets an attribute be named `class`."""
    opening = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items())
    inside = "".join(child if isinstance(child, _Html) else escape(child) for child in children)
    return _Html(f"<{name}{opening}>" + ("" if name in ("img", "meta") else f"{inside}</{name}>"))


def page(findings: Findings, with_pictures: bool) -> str:
    title = f"Campaign {findings.plan.title}"
    head = _tag(
        "head",
        _tag("meta", charset="utf-8"),
        _tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        _tag("meta", content=POLICY, **{"http-equiv": "Content-Security-Policy"}),
        _tag("title", title),
        _tag("style", _Html(STYLE)),
    )
    failures = [str(run) for run in findings.records if run.answer.failed]
    doubts = "These answers have no proof, and lie well outside an enclosure that has one."
    profiles, convergence = _pictures(findings) if with_pictures and findings.scores.attempts else ("", "")
    body = _tag(
        "body",
        _tag("h1", title),
        _tag("p", findings.standing()),
        _verdict(findings),
        *map(_table, comparisons(findings.scores)),
        profiles,
        _table(_problems(findings)),
        _list("Failed runs", "", failures),
        _list("Doubtful answers", doubts, map(str, findings.doubts)),
        convergence,
        _list("Versions", "", _versions(findings.records)),
    )
    return f"<!DOCTYPE html>\n{_tag('html', head, body, lang='en')}\n"


def _verdict(findings: Findings) -> str:
    if not findings.conflicts:
        return _tag("p", findings.verdict())
    items = _tag("ul", *(_tag("li", str(conflict)) for conflict in findings.conflicts))
    return _tag("div", _tag("h2", findings.verdict()), items, class_="alarm", role="alert")


def _list(title: str, note: str, lines: Iterable[str]) -> str:
    items = [_tag("li", line) for line in lines]
    return _tag("section", _tag("h2", title), _tag("p", note), _tag("ul", *items)) if items else ""


def _table(table: Table) -> str:
    def row(kind: str, cells: Sequence[str]) -> str:
        names = (_tag(kind, cell, class_="name") for cell in cells[: table.labels])
        return _tag("tr", *names, *(_tag(kind, cell) for cell in cells[table.labels :]))

    rows = _tag("table", row("th", table.header), *(row("td", cells) for cells in table.rows))
    return _tag("section", _tag("h2", table.title), _tag("p", table.note), _tag("div", rows, class_="scroll"))


def _problems(findings: Findings) -> Table:
    scores = findings.scores

    def merit(run: Record) -> tuple[bool, float]:
        return not run.answer.closed, scores.spent(run) if run.answer.closed else minimized(run)

    def cell(runs: list[Record]) -> str:
        if not runs:
            return "-"
        run = sorted(runs, key=merit)[len(runs) // 2]
        answer = run.answer
        if answer.closed:
            return f"{figure(scores.spent(run))} s\n{answer.nodes:,} boxes"
        value = "no point" if answer.fun is None else f"value {answer.fun:.10g}"
        return f"{answer.status}\n{value}" + (f"\ngap {answer.gap:.2g}" if answer.nodes else "")

    rows = []
    for problem, runs in findings.by_problem().items():
        tightest = min((run.answer for run in runs), key=lambda answer: (not answer.proven, answer.gap))
        bounds = enclosure(tightest.lower_bound, tightest.upper_bound, 10) if tightest.proven else "-"
        cells = (cell([run for run in runs if run.config == config]) for config in scores.configs)
        rows.append([problem, bounds, *cells])
    note = "The tightest proven enclosure, and the median run of each config."
    return Table("Problems", note, ["problem", "optimum", *scores.configs], rows, labels=2)


def _pictures(findings: Findings) -> tuple[str, str]:
    from hybrid.campaign.report.pictures import colour, convergence, profiles, rendered

    def image(svg: bytes, description: str) -> str:
        return _tag("img", src=f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}", alt=description)

    scores = findings.scores
    overview = image(rendered(profiles(scores, findings.clock), "svg"), "Performance profiles")
    key = (_tag("span", f"● {name}", style=f"color: {colour(scores, name)}") for name in scores.attempts)
    plots = (
        _tag("figure", _tag("figcaption", name), image(rendered(convergence(scores, runs), "svg"), name))
        for name, runs in findings.by_problem().items()
    )
    return _tag("section", _tag("h2", "Performance profiles"), overview), _tag(
        "section",
        _tag("h2", "Convergence"),
        _tag("p", "A line for each run. A peer that tells only its result is a dot."),
        _tag("div", *key, class_="key"),
        _tag("div", *plots, class_="plots"),
    )


def _versions(records: Iterable[Record]) -> list[str]:
    return sorted({f"{name} {version}" for run in records for name, version in run.answer.versions.items()})
