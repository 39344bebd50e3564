"""Both uses of Dask, on a scheduler and workers that are real processes, on loopback."""

import socket
import subprocess
import threading
from contextlib import ExitStack, closing, contextmanager

import dask
import pytest
from distributed import Client

from hybrid import solve_hybrid
from tests.support.campaigns import ALONE, BOWL, results, run_words, write_campaign
from tests.support.command import hybrid, python_process, strict_json, wait_until

ENDLESS = ALONE + 'problems = "rana:20"\nstrategy = "textbook"'
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@contextmanager
def running_cluster(home, names):
    """A client, and the workers by their names. Each has one thread."""
    with ExitStack() as stack, pytest.MonkeyPatch.context() as patch:
        patch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "1")

        def start(*words):
            words = "-m", "dask", *words, *LOOPBACK, "--scheduler-file", home / "scheduler.json"
            return stack.enter_context(python_process(*words, cwd=home, stderr=subprocess.DEVNULL))

        start("scheduler", "--port", 0)
        workers = {name: start("worker", "--no-nanny", "--nthreads", 1, "--name", name) for name in names}
        client = stack.enter_context(Client(scheduler_file=home / "scheduler.json", set_as_default=False))
        client.wait_for_workers(len(names), timeout=60)
        yield client, workers


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Three workers, in a folder of their own."""
    with running_cluster(tmp_path_factory.mktemp("cluster"), "abc") as running:
        yield running


def kill_a_busy_worker(client, workers, killed):
    def busy():
        return [address for address, tasks in client.processing().items() if tasks]

    names = client.run(lambda dask_worker: dask_worker.name)
    wait_until(lambda: killed.extend(busy()[:1]) or killed)
    workers[names[killed[0]]].kill()


def test_a_campaign_needs_no_shared_files(cluster, tmp_path):
    # This model is gone by the time that any run begins.
    vanishing = (
        "import os; os.remove(__file__)\nbounds = [(0, 2)]\ndef objective(x): return 3 + (x[0] - 1) ** 2"
    )
    text = ALONE + 'problems = ["p.py", "q.bch"]\nseeds = [1, 2]'
    path = write_campaign(tmp_path, text, p_py=vanishing, q_bch=BOWL.format(5))
    answer = hybrid(*run_words(path, "--scheduler", cluster[0].scheduler.address))
    assert answer.exit_code == 0, answer.output
    assert sorted(round(record["fun"], 6) for record in results(path).values()) == [3, 3, 5, 5]
    assert sum(cluster[0].run(lambda dask_worker: dask_worker.state.executed_count).values()) == 4


@pytest.mark.parametrize("jobs", [1, 2])
def test_no_more_runs_go_at_once_than_jobs_allows(cluster, tmp_path, monkeypatch, jobs):
    futures, unfinished, submit = [], [], Client.submit

    def counted(*arguments, **keywords):
        unfinished.append(1 + sum(each.status == "pending" for each in futures))
        futures.append(submit(*arguments, **keywords))
        return futures[-1]

    monkeypatch.setattr(Client, "submit", counted)
    path = write_campaign(tmp_path, ENDLESS + "\ntime_limit = 0.1\nseeds = [1, 2, 3, 4]")
    answer = hybrid(*run_words(path, "--scheduler", cluster[0].scheduler.address), "--jobs", jobs)
    assert (answer.exit_code, len(results(path))) == (0, 4)
    assert max(unfinished) <= jobs
    assert f"{jobs} at a time" in answer.output


def test_a_killed_campaign_frees_the_workers(cluster, tmp_path):
    def running():
        return sum(cluster[0].run(lambda dask_worker: len(dask_worker.state.executing)).values())

    path = write_campaign(tmp_path, ENDLESS)
    with python_process("-m", "hybrid", *run_words(path, "--scheduler", cluster[0].scheduler.address)):
        wait_until(running)
    wait_until(lambda: not running())


def test_a_search_loses_a_worker_and_keeps_its_proof(cluster, monkeypatch, caplog):
    monkeypatch.setattr("hybrid.cluster.cluster_search.OPENING", 0)
    client, killed = cluster[0], []
    killer = threading.Thread(target=kill_a_busy_worker, args=(*cluster, killed))
    killer.start()
    words = "--mode", "interval", "--set", "search.structure=false", "--json"
    answer = hybrid("solve", "eggholder:5", "--scheduler", client.scheduler.address, *words)
    killer.join()
    result, alone = strict_json(answer.stdout), solve_hybrid("eggholder:5", mode="interval")
    assert killed
    assert "Going on without it" not in caplog.text
    assert (result["status"], alone.status) == ("optimal", "optimal")
    assert max(result["lower_bound"], alone.lower_bound) <= min(result["upper_bound"], alone.upper_bound)
    assert result["statistics"]["cluster_tasks"] > 3


def test_a_cluster_of_one_thread_does_every_run(tmp_path):
    path = write_campaign(tmp_path, ALONE + 'problems = ["keane:2"]\nseeds = [1, 2]')
    with running_cluster(tmp_path, "a") as (client, _):
        assert hybrid(*run_words(path, "--scheduler", client.scheduler.address)).exit_code == 0
    assert [record["status"] for record in results(path).values()] == ["optimal"] * 2


def test_a_campaign_ends_with_a_message_when_dask_gives_a_run_up(cluster, tmp_path):
    client, workers = cluster
    path = write_campaign(tmp_path, ENDLESS)

    def kill_all():
        for _ in client.nthreads():
            kill_a_busy_worker(client, workers, killed := [])
            wait_until(lambda gone=killed[0]: gone not in client.nthreads())

    wait_until(lambda: not any(client.processing().values()))
    (killer := threading.Thread(target=kill_all)).start()
    answer = hybrid(*run_words(path, "--scheduler", client.scheduler.address))
    killer.join()
    assert (answer.exit_code, results(path)) == (2, {})
    assert "KilledWorker" in answer.output


def test_an_address_without_a_scheduler_is_bad_input():
    with closing(socket.socket()) as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        answer = hybrid("solve", "rana:2", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert answer.exit_code == 2
    assert "No Dask scheduler answers" in answer.output
