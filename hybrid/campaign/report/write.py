"""`hybrid campaign report`: write the files."""

from pathlib import Path

from hybrid.campaign.documents import write_text
from hybrid.campaign.meter import tell
from hybrid.campaign.report.findings import Findings
from hybrid.campaign.report.page import page
from hybrid.campaign.report.spreadsheet import spreadsheet
from hybrid.environment.extras import require
from hybrid.formats.files import replacing
from interval.model.errors import ModelError


def write_report(findings: Findings, folder: Path) -> list[Path]:
    table, html = folder / "results.csv", folder / "report.html"
    write_text(table, spreadsheet(findings.records, (each.problem for each in findings.conflicts)))
    try:
        require("plot")
        with_pictures = True
    except ModelError as error:
        tell(f"The report has no pictures. {error}")
        with_pictures = False
    write_text(html, page(findings, with_pictures))
    return [table, html]


def write_profiles(findings: Findings, path: Path) -> None:
    from hybrid.campaign.report.pictures import profiles, rendered

    if not findings.scores.attempts:
        raise ModelError(f"{path}: no run has finished, so there is nothing to draw.")
    with replacing(path) as file:
        file.write(rendered(profiles(findings.scores, findings.clock), path.suffix[1:].lower()))
