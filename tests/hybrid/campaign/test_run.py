import signal
import sys
from contextlib import closing
from time import sleep

import numpy as np
import psutil
import pytest

from hybrid.campaign import perform
from hybrid.campaign.pool import open_pool
from hybrid.campaign.sandbox import Crash, Sandboxes
from hybrid.campaign.spec import read_campaign
from hybrid.campaign.subject import read_subject
from hybrid.formats.checkpoint import read_checkpoint
from hybrid.options import Settings
from tests.support.campaigns import ALONE, BOWL, results, run_campaign, run_words, write_campaign
from tests.support.command import hybrid, python_process, wait_until

# The textbook search does not close the second problem in any time that a test has.
ENDLESS = ALONE + 'problems = ["bowl.bch", "rana:20"]\nstrategy = "textbook"\nthreads = 1\n'


def test_running_again_does_only_what_is_missing_damaged_or_changed(tmp_path):
    text = ALONE + 'problems = ["*.bch"]\nseeds = [1, 2]\n[configs.a]\n[configs.b]\neps_obj = {}'
    path = write_campaign(tmp_path, text.format(1e-3), p_bch=BOWL.format(5), q_bch=BOWL.format(7))
    run_campaign(path)
    first = results(path)
    record = first["p.bch", "b", 2]
    assert len(first) == 8
    assert record["lower_bound"] <= 5 <= record["upper_bound"] <= 5.005
    assert (record["format_version"], record["options"]["eps_obj"], record["options"]["seed"]) == (1, 1e-3, 2)
    assert "numpy" in record["versions"]
    assert (
        record["model_hash"] == first["p.bch", "a", 1]["model_hash"] != first["q.bch", "b", 2]["model_hash"]
    )

    next(tmp_path.glob("out/results/p-bch_a_1_*")).write_text('{"format_version": 1, "sta')
    assert "7 of 8 runs finished" in hybrid("campaign", "status", tmp_path / "out").output
    write_campaign(tmp_path, text.format(1e-4), p_bch=f"// a note\n{BOWL.format(5)}", q_bch=BOWL.format(9))
    assert "7 of 8 runs to do" in run_campaign(path).output
    second = results(path)
    assert [run for run in second if second[run] == first[run]] == [("p.bch", "a", 2)]
    assert second["q.bch", "a", 1]["lower_bound"] > 8.9

    write_campaign(tmp_path, text.format(1e-3), q_bch=BOWL.format(7))
    assert "4 of 8 runs to do" in run_campaign(path, "--redo", "a").output
    assert all(record == first[run] for run, record in results(path).items() if run[1] == "b")


def test_a_run_is_done_again_when_de_is_named_or_no_longer_named(tmp_path):
    text = 'problems = ["p.bch"]\nmode = "evolution"\nevolution = {{generations = 1, polish = false{}}}'
    path = write_campaign(tmp_path, text.format(""), p_bch=BOWL.format(5))
    run_campaign(path)
    unnamed = results(path)

    write_campaign(tmp_path, text.format(', algorithm = "de"'))
    assert "1 of 1 runs to do" in run_campaign(path).output
    named = results(path)
    assert named["p.bch", "default", 1]["options"]["evolution"]["algorithm"] == "de"

    for option, expected in [(', mutation = "rand"', named), ("", unnamed), (', base = "random"', named)]:
        write_campaign(tmp_path, text.format(option))
        assert "0 of 1 runs to do" in run_campaign(path).output
        assert results(path) == expected


def test_a_bad_model_stops_the_campaign_before_any_run(tmp_path):
    path = write_campaign(
        tmp_path, 'problems = ["rana:2", "bad.bch"]', bad_bch="variables x; minimize y; end"
    )
    answer = hybrid(*run_words(path))
    assert answer.exit_code == 2
    assert "bad.bch:1" in answer.output
    assert not (tmp_path / "out").exists()


def test_a_crash_and_a_lack_of_memory_are_recorded_and_the_rest_go_on(tmp_path):
    black_box = "import os, struct\nbounds = [(0, 1)]\nread_by = [0]\ndef objective(x):\n"
    black_box += "    read_by[0] += 1\n    if read_by[0] > 30: {}\n"
    black_box += "    return struct.unpack('d', struct.pack('d', *x))[0]\n"
    path = write_campaign(
        tmp_path,
        'problems = ["*.py"]\nmode = "evolution"\nevolution = {polish = false, generations = 20}',
        a_py="import os; print('last words', flush=True); os._exit(7)",
        b_py=black_box.format("os.kill(os.getpid(), 9)"),
        c_py=black_box.format("bytearray(2**60)"),
        d_py=black_box.format("print('noise')"),
    )
    run_campaign(path)
    a, b, c, d = (results(path)[f"{name}.py", "default", 1] for name in "abcd")
    assert (a["status"], a["message"]) == ("crashed", "its process ended with code 7: last words")
    assert (b["status"], c["status"], d["status"]) == ("crashed", "out_of_memory", "converged")
    assert "signal 9" in b["message"]
    assert d["fun"] < 0.1


def test_each_python_model_has_its_own_neighbours_and_takes_them_along(tmp_path):
    subjects = []
    for floor in (3, 5):
        (folder := tmp_path / str(floor)).mkdir()
        (folder / "beside.py").write_text(
            f"import struct\ndef f(x): return {floor} + struct.pack('d', *x)[0]"
        )
        (folder / "model.py").write_text("from beside import f\nbounds = [(1, 2)]")
        subjects.append(read_subject(str(folder / "model.py"), False, 1e-8))
    assert subjects[0].hash != subjects[1].hash
    assert [each.task().source.estimate(np.ones((1, 1)))[0] for each in subjects] == [3, 5]


def test_a_call_that_hangs_is_killed():
    with closing(Sandboxes()) as boxes, pytest.raises(Crash, match="beyond its time limit"):
        boxes.call(sleep, 600, patience=0.05)


def test_kill_9_loses_no_finished_run_and_no_saved_progress(tmp_path):
    path = write_campaign(tmp_path, ENDLESS + "time_limit = 2.5", bowl_bch=BOWL.format(5))
    with python_process("-m", "hybrid", *run_words(path, "--jobs", 1)) as process:
        wait_until(lambda: list(tmp_path.glob("out/checkpoints/rana*.checkpoint")))
        children = psutil.Process(process.pid).children()
        for each in (*children, process):
            each.send_signal(signal.SIGKILL)
    before, saved = results(path), read_checkpoint(next(tmp_path.glob("out/checkpoints/*.checkpoint"))).totals
    assert list(before) == [("bowl.bch", "default", 1)]
    assert "1 of 2 runs finished, and 1 begun" in hybrid("campaign", "status", tmp_path / "out").output

    run_campaign(path)
    after = results(path)
    resumed = after.pop(("rana:20", "default", 1))
    assert after == before
    assert (resumed["resumed"], resumed["status"]) == (True, "time_limit")
    assert resumed["nodes"] > saved.nodes > 0
    assert resumed["history"][: len(saved.history)] == [list(row) for row in saved.history]
    assert not list(tmp_path.glob("out/checkpoints/*"))


@pytest.mark.parametrize(("kind", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_command_leaves_no_process_and_records_no_half_run(tmp_path, kind, code):
    path = write_campaign(tmp_path, ENDLESS, bowl_bch=BOWL.format(5))
    with python_process("-m", "hybrid", *run_words(path, "--jobs", 2)) as process:
        wait_until(lambda: results(path))
        children = psutil.Process(process.pid).children()
        process.send_signal(kind)
        assert "Traceback" not in process.communicate()[1]
        assert process.returncode == code
    assert children
    wait_until(lambda: all(map(_has_ended, children)))
    assert len(results(path)) == 1


def _has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_two_commands_on_one_folder_do_each_run_once(tmp_path):
    path = write_campaign(tmp_path, ALONE + 'problems = "p.bch"\nseeds = [1, 2, 3, 4]', p_bch=BOWL.format(5))
    words = "-m", "hybrid", *run_words(path, "--jobs", 1)
    with python_process(*words) as one, python_process(*words) as other:
        log = one.communicate()[1] + other.communicate()[1]
    assert (one.returncode, other.returncode, log.count(": optimal"), len(results(path))) == (0, 0, 4, 4)


def test_the_cpu_clock_limits_a_run(tmp_path):
    path = write_campaign(tmp_path, ENDLESS + 'clock = "cpu"\ntime_limit = 0.1', bowl_bch=BOWL.format(5))
    run_campaign(path)
    record = results(path)["rana:20", "default", 1]
    assert (record["status"], record["options"]["time_limit"]) == ("time_limit", 0.1)
    assert record["cpu_seconds"] >= 0.1


@pytest.mark.parametrize(
    ("options", "size", "threads"),
    [("", 4, 1), (ALONE, 8, 1), (ALONE + "threads = 3", 2, 3), ("threads = 9", 1, 9)],
)
def test_runs_share_the_cores(tmp_path, monkeypatch, options, size, threads):
    for module in (perform, sys.modules[open_pool.__module__]):
        monkeypatch.setattr(module, "usable_cores", lambda: 8)
    (config,) = read_campaign(write_campaign(tmp_path, f'problems = "rana:2"\n{options}')).configs
    with open_pool([config], None, None) as pool:
        shared = perform.share_machine(config.settings, pool.size)
    assert (pool.size, shared.threads) == (size, threads)
    assert shared.memory_limit * size <= Settings().completed().memory_limit


@pytest.mark.parametrize("command", ["status", "report"])
def test_a_folder_of_no_campaign_or_of_a_later_format_is_refused(tmp_path, command):
    assert "holds no campaign" in hybrid("campaign", command, tmp_path).output
    (tmp_path / "campaign.json").write_text('{"format_version": 2}')
    answer = hybrid("campaign", command, tmp_path)
    assert answer.exit_code == 2
    assert "format_version 2" in answer.output


def test_a_foreign_campaign_json_is_kept_and_a_damaged_one_is_written_again(tmp_path):
    path = write_campaign(tmp_path, ALONE + 'problems = ["rana:2"]')
    (plan := tmp_path / "out" / "campaign.json").parent.mkdir()
    plan.write_text('{"budget": 3}')
    answer = hybrid(*run_words(path))
    assert (answer.exit_code, plan.read_text()) == (2, '{"budget": 3}')
    assert "Name another folder" in answer.output
    plan.write_text('{"format_version": 1, "ru')
    run_campaign(path)
    assert len(results(path)) == 1


def test_a_model_that_a_strategy_cannot_take_is_unsupported(tmp_path):
    path = write_campaign(tmp_path, ALONE + 'problems = ["keane:2"]\nstrategy = "q-form"')
    run_campaign(path)
    (result,) = results(path).values()
    assert result["status"] == "unsupported"
    assert "q-form cannot solve this model" in result["message"]
