"""A job is one run, with all that it needs: it can be sent to a machine that has none of the files."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from hybrid.campaign.configs import Config
from hybrid.campaign.problems import Source
from hybrid.campaign.sandbox import Crash, Sandboxes
from hybrid.campaign.spec import Clock
from hybrid.campaign.subject import Subject, hash_of_file, read_subject
from hybrid.inputs.fingerprint import digest


@dataclass(frozen=True, slots=True)
class Job:
    problem: str
    subject: Subject
    config: Config
    seed: int
    clock: Clock

    @property
    def name(self) -> str:
        """Fit for a file on any system. It changes with whatever bears on the result."""
        config, subject = self.config, self.subject
        options = json.dumps(config.keyed_options, sort_keys=True)
        names = self.problem, config.name, config.solver, self.clock.value
        key = digest([*names, subject.hash, subject.start, options, self.seed])[:16]
        words = (Path(self.problem).name, config.name, str(self.seed), key)
        return "_".join(re.sub(r"[^A-Za-z0-9]+", "-", word).strip("-")[:40] for word in words)


def make_jobs(
    sources: Iterable[Source], configs: Iterable[Config], seeds: Iterable[int], clock: Clock, boxes: Sandboxes
) -> list[Job]:
    """Reads every model. The runs that a report compares follow one another, and so meet the same load."""
    subjects: dict[tuple[str, bool, float | None], Subject] = {}
    ways = [(each, (each.maximize, None if each.needs_trace else each.settings.eps_eq)) for each in configs]
    jobs = []
    for seed, source, (config, way) in product(seeds, sources, ways):
        if (reading := (source.place, *way)) not in subjects:
            try:
                subjects[reading] = boxes.call(read_subject, *reading)
            except Crash as crash:
                subjects[reading] = Subject(hash_of_file(source.place), crash=crash)
        jobs.append(Job(source.name, subjects[reading], config, seed, clock))
    return jobs
