"""The trials, then the test of the best one on runs that it has not seen."""

import json
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import Any, NamedTuple

import optuna

from hybrid.campaign.documents import holding, write_text
from hybrid.campaign.jobs import Job, make_jobs
from hybrid.campaign.meter import Meter, tell
from hybrid.campaign.pool import Pool
from hybrid.campaign.spec import Campaign
from hybrid.campaign.tune.cost import cost
from hybrid.campaign.tune.journal import open_journal
from hybrid.campaign.tune.setup import Setup
from hybrid.campaign.tune.space import TUNABLE, flattened, nested
from hybrid.formats.config import FORMAT_VERSION
from hybrid.inputs.fingerprint import digest

# A trial's run is cut off at so many times what the base needs, but not before so many seconds.
CAP, SHORTEST_CAP = 10.0, 0.5


class Gain(NamedTuple):
    """The scores of the base and of the best trial, over so many runs."""

    runs: int
    base: float
    tuned: float

    @property
    def counted(self) -> str:
        return "1 run" if self.runs == 1 else f"{self.runs} runs"

    def __str__(self) -> str:
        gain = self.base / self.tuned
        return f"score {self.base:.3g} before and {self.tuned:.3g} after, a gain of {gain:.3g} times"


class Tuner:
    def __init__(self, campaign: Campaign, setup: Setup, pool: Pool, folder: Path) -> None:
        self._setup, self._pool, self._folder, self._path = setup, pool, folder, folder / "tuning.json"
        base, clock = [setup.base], campaign.clock
        self._training = make_jobs(campaign.problems, base, campaign.seeds, clock, pool.boxes)
        self._test = make_jobs(setup.test_problems, base, setup.test_seeds, clock, pool.boxes)

    def tune(self, trials: int) -> str:
        """Bring the number of trials up to this one, write tuned.toml, and say what was gained."""
        with holding(self._folder, tell):
            identity = digest([[job.name for job in self._training], self._setup.space.options])
            self._journal = open_journal(self._path, identity)
            before = self._recall(self._training, self._journal.base_costs)
            self._try_options(trials)
            best = min([{"score": before, "options": {}}, *self._journal.trials], key=lambda t: t["score"])
            tuned = self._folder / "tuned.toml"
            write_text(tuned, self._as_toml(best["options"]))
            count = len(self._journal.trials)
            if not best["options"]:
                return f"None of {count} trials beat the base, so {tuned} holds the base's options."
            training, test = Gain(len(self._training), before, best["score"]), self._tested(best["options"])
        return (
            f"{tuned} holds the best of {count} trials.\n"
            f"On the {training.counted} tuned on: {training}.\n"
            f"On {test.counted} held out: {test}."
            + ("" if test.tuned < test.base else "\nThe gain does not carry over. Keep the base's options.")
        )

    def _try_options(self, trials: int) -> None:
        journal, space = self._journal, self._setup.space
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        # Each start has its own seed, or a resumed tuning would draw the same points again.
        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=len(journal.trials)))
        study.add_trials(
            optuna.trial.create_trial(params=t["point"], distributions=space.distributions, value=t["score"])
            for t in journal.trials
        )
        with Meter(["trial"] * (trials - len(journal.trials)), done=len(journal.trials)) as meter:
            while len(journal.trials) < trials:
                started, trial = perf_counter(), study.ask(space.distributions)
                options = space.values(trial.params)
                jobs = [self._varied(job, options | {"time_limit": self._cap(job)}) for job in self._training]
                with closing(self._pool.results(jobs)) as results:
                    score = geometric_mean([cost(record, job.clock) for job, record in results])
                study.tell(trial, score)
                journal.trials.append({"point": trial.params, "options": options, "score": score})
                journal.save(self._path)
                meter.step("trial", perf_counter() - started, f"score {score:.3g}")

    def _tested(self, options: Mapping[str, Any]) -> Gain:
        tuned, costs = [self._varied(job, options) for job in self._test], self._journal.test_costs
        # In turns, so that both meet the same load.
        self._recall([job for pair in zip(self._test, tuned, strict=True) for job in pair], costs)
        return Gain(len(tuned), self._recall(self._test, costs), self._recall(tuned, costs))

    def _recall(self, jobs: Sequence[Job], costs: dict[str, float]) -> float:
        """Their score. Those that have no cost yet are run."""
        missing = [job for job in jobs if job.name not in costs]
        with Meter(job.problem for job in missing) as meter, closing(self._pool.results(missing)) as results:
            for job, record in results:
                costs[job.name] = cost(record, job.clock)
                self._journal.save(self._path)
                meter.step(job.problem, record.answer.seconds, str(record), notable=record.answer.failed)
        return geometric_mean(costs[job.name] for job in jobs)

    def _cap(self, job: Job) -> float:
        limit: float = job.config.options["time_limit"]
        return min(limit, max(CAP * self._journal.base_costs[job.name], SHORTEST_CAP))

    @staticmethod
    def _varied(job: Job, options: Mapping[str, Any]) -> Job:
        return replace(job, config=job.config.with_options("tuned", nested(options)))

    def _as_toml(self, options: Mapping[str, Any]) -> str:
        """With the base's choice of method, but not its tolerances and limits. JSON's values are TOML's."""
        method = {key: value for key, value in self._setup.base.options.items() if key in TUNABLE}
        lines = [
            f"{name} = {json.dumps(value)}" for name, value in (dict(flattened(method)) | {**options}).items()
        ]
        head = ["# Written by hybrid tune, for hybrid solve --config.", f"format_version = {FORMAT_VERSION}"]
        return "\n".join([*head, *lines, ""])
