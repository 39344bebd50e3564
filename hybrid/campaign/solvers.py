"""Other solvers, as configs. Each has a module in `peers/`, with `solve(job, settings) -> Answer`."""

import shutil
from typing import NamedTuple

from hybrid.environment.extras import require


class Peer(NamedTuple):
    """`options` are the ones of ours that it heeds."""

    module: str
    options: tuple[str, ...]
    needs_trace: bool = True
    gives_bounds: bool = True


PEERS = {
    "ibexopt": Peer("hybrid.campaign.peers.ibexopt", ("eps_obj", "eps_eq", "time_limit")),
    "scip": Peer("hybrid.campaign.peers.scip", ("eps_obj", "time_limit", "node_limit", "memory_limit")),
    "scipy-de": Peer(
        "hybrid.campaign.peers.scipy_de",
        ("eps_obj", "eps_eq", "time_limit"),
        needs_trace=False,
        gives_bounds=False,
    ),
}


def absence(solver: str) -> str | None:
    """Why a program cannot run on this machine, if it cannot. A missing extra is an error."""
    if solver == "scip":
        require("scip")
    return "ibexopt is not on the PATH" if solver == "ibexopt" and not shutil.which("ibexopt") else None
