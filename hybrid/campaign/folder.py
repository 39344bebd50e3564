"""A campaign's output folder.

campaign.json   the plan: every run that the campaign file asks for
results/        one file for each of those runs that has finished, and its certificate if one is wanted
checkpoints/    the progress of runs under way
superseded/     results that the file no longer asks for. They return if it does.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from hybrid.campaign.documents import is_foreign, read_document, write_document
from hybrid.campaign.jobs import Job
from hybrid.campaign.record import Record
from hybrid.campaign.reference import Known
from hybrid.campaign.spec import Campaign, Clock
from hybrid.formats.files import discard_drafts, replacing
from hybrid.result import strict_json
from interval.model.errors import ModelError


class Plan(NamedTuple):
    """`runs` gives the config of each run, by the run's name."""

    title: str
    clock: Clock
    runs: dict[str, str]
    known: dict[str, Known]

    @property
    def configs(self) -> list[str]:
        return list(dict.fromkeys(self.runs.values()))


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._plan = path / "campaign.json"

    def plan(self) -> Plan:
        try:
            content = read_document(self._plan) or {}
            known = {name: Known(*map(float, row)) for name, row in content["known"].items()}
            return Plan(str(content["title"]), Clock(content["clock"]), dict(content["runs"]), known)
        except ModelError:
            raise
        except (AttributeError, KeyError, TypeError, ValueError):
            raise ModelError(
                f"{self.path} holds no campaign, or its campaign.json is damaged. "
                "Give the folder that `hybrid campaign run` wrote, or run that again."
            ) from None

    def adopt(self, campaign: Campaign, jobs: Sequence[Job]) -> int:
        """Make these jobs the plan. Returns the number of results that are set aside."""
        if is_foreign(self._plan):
            raise ModelError(f"{self._plan} is not a file of this program. Name another folder with --out.")
        runs = {job.name: job.config.name for job in jobs}
        dropped = (read_document(self._plan) or {}).get("runs", {}).keys() - runs.keys()
        (self.path / "results").mkdir(exist_ok=True)
        count = self._set_aside(dropped)
        for draft in self.path.glob("results/*.json*.*.part"):
            discard_drafts(draft.with_suffix("").with_suffix(""))
        for name in runs:
            if self._superseded(name).exists() and not self._result(name).exists():
                _move(self._superseded(name), self._result(name))
        count += sum(self._match_algorithm(job) for job in jobs)
        known = {source.name: source.known for source in campaign.problems if source.known is not None}
        write_document(
            self._plan, strict_json(Plan(campaign.path.stem, campaign.clock, runs, known)._asdict())
        )
        return count

    def forget(self, names: Iterable[str]) -> None:
        """So that these runs are done again, from the start."""
        for name in names:
            for path in (self.checkpoint(name), self._superseded(name), self._result(name)):
                path.unlink(missing_ok=True)
                _certificate_of(path).unlink(missing_ok=True)

    def record(self, name: str) -> Record | None:
        """None if the run has not finished, or its file is damaged."""
        content = read_document(self._result(name))
        try:
            return None if content is None else Record.from_json(content)
        except (KeyError, TypeError, ValueError):
            return None

    def records(self, plan: Plan) -> list[Record]:
        return [record for name in plan.runs if (record := self.record(name)) is not None]

    def save(self, name: str, record: Record) -> None:
        if record.answer.certificate is not None:
            with replacing(_certificate_of(self._result(name))) as file:
                file.write(record.answer.certificate)
        write_document(self._result(name), record.to_json())
        self.checkpoint(name).unlink(missing_ok=True)

    def checkpoint(self, name: str) -> Path:
        return self.path.absolute() / "checkpoints" / f"{name}.checkpoint"

    def _set_aside(self, names: Iterable[str]) -> int:
        finished = [name for name in names if self._result(name).exists()]
        for name in finished:
            self._superseded(name).parent.mkdir(exist_ok=True)
            _move(self._result(name), self._superseded(name))
        return len(finished)

    def _match_algorithm(self, job: Job) -> bool:
        """Sets aside a result that has the job's name but another algorithm, and says whether it did.

        For the sake of version 0.1.0's folders, naming "de" changes no run's name.
        """
        name, wanted = job.name, job.config.algorithm
        record = self.record(name)
        found = (record and record.algorithm) or wanted
        if found != wanted:
            self._superseded(name).parent.mkdir(exist_ok=True)
            _move(self._result(name), self._superseded(f"{name}_{found}"))
        if (earlier := self._superseded(f"{name}_{wanted}")).exists() and not self._result(name).exists():
            _move(earlier, self._result(name))
        return found != wanted

    def _result(self, name: str) -> Path:
        return self.path / "results" / f"{name}.json"

    def _superseded(self, name: str) -> Path:
        return self.path / "superseded" / f"{name}.json"


def _certificate_of(result: Path) -> Path:
    return result.with_suffix(".jsonl")


def _move(result: Path, place: Path) -> None:
    if _certificate_of(result).exists():
        _certificate_of(result).replace(_certificate_of(place))
    result.replace(place)
