"""`hybrid campaign run`: do the runs that a folder lacks."""

from collections.abc import Collection
from contextlib import closing
from pathlib import Path

from hybrid.campaign.documents import holding
from hybrid.campaign.folder import Folder
from hybrid.campaign.jobs import Job, make_jobs
from hybrid.campaign.keys import placed, refuse_unknown
from hybrid.campaign.meter import Meter, tell
from hybrid.campaign.pool import Pool
from hybrid.campaign.record import Record
from hybrid.campaign.solvers import PEERS, absence
from hybrid.campaign.spec import Campaign


def run_campaign(
    campaign: Campaign, folder: Folder, pool: Pool, only: Collection[str] = (), redo: Collection[str] = ()
) -> None:
    """`only` and `redo` name configs. `redo` may also hold the word "failed"."""
    names = [config.name for config in campaign.configs]
    with placed(campaign.path):
        refuse_unknown(only, names, "config")
        refuse_unknown(redo, [*names, "failed"], "config")
        ready = _ready_configs(campaign, pool, only or names)
        jobs = make_jobs(campaign.problems, campaign.configs, campaign.seeds, campaign.clock, pool.boxes)

    def checkpoint(job: Job) -> Path | None:
        if not campaign.checkpoint:
            return None
        (path := folder.checkpoint(job.name)).parent.mkdir(exist_ok=True)
        return path

    def is_unwanted(job: Job, record: Record | None) -> bool:
        has_failed = record is not None and record.answer.failed
        return job.config.name in redo or (has_failed and "failed" in redo)

    with holding(folder.path, tell):
        if count := folder.adopt(campaign, jobs):
            tell(f"The campaign has changed. Results moved to {folder.path / 'superseded'}: {count}.")
        jobs = [job for job in jobs if job.config.name in ready]
        folder.forget(job.name for job in jobs if redo and is_unwanted(job, folder.record(job.name)))
        missing = [job for job in jobs if folder.record(job.name) is None]
        tell(f"{len(missing)} of {len(jobs)} runs to do, {pool.size} at a time, in {folder.path}")
        with (
            Meter((job.config.name for job in missing), done=len(jobs) - len(missing)) as meter,
            closing(pool.results(missing, checkpoint)) as results,
        ):
            for job, record in results:
                folder.save(job.name, record)
                meter.step(record.config, record.answer.seconds, str(record), notable=record.answer.failed)


def _ready_configs(campaign: Campaign, pool: Pool, chosen: Collection[str]) -> set[str]:
    """Those whose solver is there. The runs of the others stay missing, for a later command to do."""
    ready = set(chosen)
    for config in campaign.configs:
        if config.name in chosen and config.solver in PEERS:
            for cause in {*pool.ask(absence, config.solver)} - {None}:
                tell(f"Warning: the config {config.name} is skipped, as {cause}.")
                ready.discard(config.name)
    return ready
