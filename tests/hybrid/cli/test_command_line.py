import os
import pty
import signal
import sys

import pytest

from tests.support.command import hybrid, python_process, strict_json, wait_until
from tests.support.problems import ENDLESS


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_summary_shows_the_status_the_bounds_and_the_point():
    run = hybrid("solve", "keane:3")
    rows = dict(line.split("  ", 1) for line in run.stdout.splitlines())
    assert (run.exit_code, run.stderr) == (0, "")
    assert rows["status"].split() == ["optimal:", "the", "gap", "is", "closed"]
    assert float(rows["lower bound"]) <= float(rows["upper bound"]) == pytest.approx(-0.5157855, abs=1e-7)
    assert float(rows["x[0]"]) == pytest.approx(3.042963, abs=1e-3)


def test_json_is_strict_and_complete():
    run = hybrid(
        "solve", "keane:2", "--json", "--mode", "evolution", "--seed", 5, "--set", "evolution.patience=5"
    )
    result = strict_json(run.stdout)
    assert (result["format_version"], result["status"], result["lower_bound"]) == (1, "converged", "-inf")
    assert (result["variables"], result["seed"]) == (["x[0]", "x[1]"], 5)
    assert result["options"]["evolution"]["patience"] == 5
    wanted = {"peak_boxes", "generations", "bounds_from_evolution", "points_injected", "domain_reductions"}
    assert wanted <= result["statistics"].keys()


def test_a_limit_exits_with_3_and_infeasibility_with_0(tmp_path):
    (tmp_path / "none.bch").write_text("variables x in [0,1]; minimize x; constraints x >= 2; end")
    assert hybrid("solve", ENDLESS, "--node-limit", "1e1").exit_code == 3
    run = hybrid("solve", "none.bch", "--json")
    assert (run.exit_code, strict_json(run.stdout)["status"]) == (0, "infeasible")


def test_set_overrides_flags_which_override_the_config(tmp_path):
    config = "seed = 1\neps_obj = 0.5\neps_x = 0.5\n[evolution]\npopulation = 9\nalgorithm = 'pso'"
    (tmp_path / "tuned.toml").write_text(config, encoding="utf-16")
    words = "--config tuned.toml --seed 2 --eps-x 0.25 --set seed=3 --set evolution.population=11"
    options = strict_json(hybrid("solve", "keane:2", "--json", *words.split()).stdout)["options"]
    assert (options["eps_obj"], options["eps_x"], options["seed"]) == (0.5, 0.25, 3)
    assert (options["evolution"]["population"], options["evolution"]["algorithm"]) == (11, "pso")


def test_what_a_python_model_prints_stays_out_of_the_result(tmp_path):
    (tmp_path / "noisy.py").write_text("print('hello')\nbounds = [(1, 2)]\ndef objective(x): return x[0]")
    run = hybrid("solve", "noisy.py", "--json", "--maximize")
    assert (strict_json(run.stdout)["fun"], run.stderr) == (pytest.approx(2), "hello\n")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve absent.bch", "absent.bch: no such file"),
        ("solve egholder:3", "Did you mean eggholder?"),
        ("solve broken.bch", "broken.bch:2"),
        ("solve keane:2 --mode fast", "mode must be one of"),
        ("solve keane:2 --time-limit -1", "time_limit must be"),
        ("solve keane:2 --memory-limit 2XB", "such as 2GB"),
        ("solve keane:2 --set population", "write KEY=VALUE"),
        ("solve keane:2 --set population=9", "The nearest is evolution.population"),
        ("solve keane:2 --config broken.bch", "broken.bch: "),
        ("solve keane:2 --config absent.toml", "absent.toml: no such file"),
        ("solve keane:2 --checkpoint broken.bch", "not a checkpoint"),
        ("solve keane:2 --plot picture.doc", "Let it end in .png"),
        ("solve keane:2 --plot absent/picture.png", "cannot write there"),
        (f"compare {ENDLESS} absent.bch", "absent.bch: no such file"),
        ("compare keane:2 --modes fast", "each of modes must be"),
        ("compare keane:2 --repeats 0", "repeats must be"),
    ],
)
def test_bad_input_gets_one_message_and_exit_code_2(tmp_path, words, message):
    (tmp_path / "broken.bch").write_text("variables x in [0,1];\nminimize x +;")
    run = hybrid(*words.split())
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr


def test_a_plot_without_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "[plot]" in hybrid("solve", "keane:2", "--plot", "picture.png").stderr


def test_the_signal_handlers_are_put_back():
    before = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
    hybrid("solve", "keane:2")
    assert (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)) == before


@pytest.mark.parametrize("kind", [signal.SIGINT, signal.SIGTERM])
def test_on_a_terminal_progress_shows_until_a_signal_ends_the_solve_with_its_result(tmp_path, kind):
    screen, terminal = pty.openpty()
    shown = bytearray()
    words = "-m", "hybrid", "solve", ENDLESS, "--json", "--checkpoint", "saved"
    with python_process(*words, stderr=terminal) as process:
        os.close(terminal)
        wait_until(lambda: shown.extend(os.read(screen, 4096)) or b"boxes" in shown)
        process.send_signal(kind)
        result = strict_json(process.communicate()[0])
    os.close(screen)
    assert b"gap" in shown
    assert (process.returncode, result["status"]) == (130, "interrupted")
    assert float(result["lower_bound"]) < -44.326801 < float(result["upper_bound"]) + 1e-6
    assert (tmp_path / "saved").exists()
