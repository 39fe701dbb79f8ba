"""Lifecycle of the solver subprocess: lookup, sharing, restart and termination."""

import multiprocessing
import os
import shlex
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest

import irradia
from models import THIN_MODEL, compute_gray_temperature, run_long_solve, solve_thin_model

COMMAND = os.environ["IRRADIA_COMMAND"]
STAR_TEMPERATURES = [3000, 4000, 5000, 6000, 7000, 8000]
EXPECTED_TEMPERATURES = pytest.approx(
    [compute_gray_temperature(star_temperature=temperature) for temperature in STAR_TEMPERATURES], rel=0.01
)

pytestmark = pytest.mark.usefixtures("isolated_solver")


def find_solvers(parent_pid=None):
    def is_solver(process):
        try:
            return process.cmdline()[-1:] == ["pipe"]
        except psutil.NoSuchProcess:
            return False

    return list(filter(is_solver, psutil.Process(parent_pid).children(recursive=True)))


def has_exited(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition):
    """Polls `condition` until it is true. The timeout of 60 s prevents a failing test from hanging."""
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("`condition` was still false after 60 s")


def wait_until_busy(solver):
    initial_cpu_seconds = solver.cpu_times().user
    wait_until(lambda: solver.cpu_times().user > initial_cpu_seconds + 0.3)


def run_when_busy(solver, action):
    thread = threading.Thread(target=lambda: (wait_until_busy(solver), action()))
    thread.start()
    return thread


def test_threads_share_one_subprocess_and_receive_the_matching_responses():
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(solve_thin_model, STAR_TEMPERATURES)) == EXPECTED_TEMPERATURES
    assert len(find_solvers()) == 1


@pytest.mark.parametrize("start_method", ["fork", "spawn"])
def test_pool_workers_start_separate_subprocesses(start_method):
    solve_thin_model()
    [parent_solver] = find_solvers()
    with multiprocessing.get_context(start_method).Pool(2) as pool:
        assert pool.map(solve_thin_model, STAR_TEMPERATURES) == EXPECTED_TEMPERATURES
        with pytest.raises(irradia.InputError) as exc_info:
            pool.apply(solve_thin_model, [-1])
        assert exc_info.value.key == "star.temperature"
        worker_solvers = set(find_solvers()) - {parent_solver}
    assert worker_solvers
    wait_until(lambda: all(map(has_exited, worker_solvers)))
    assert list(map(solve_thin_model, STAR_TEMPERATURES)) == EXPECTED_TEMPERATURES
    assert find_solvers() == [parent_solver]


def test_fork_succeeds_while_another_thread_has_a_pending_request():
    solve_thin_model()
    [solver] = find_solvers()
    with ThreadPoolExecutor(1) as executor:
        future = executor.submit(irradia.solve, quality="fine", threads=1)
        wait_until_busy(solver)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.map(solve_thin_model, STAR_TEMPERATURES) == EXPECTED_TEMPERATURES
        assert future.result().converged


def test_interrupt_cancels_the_request_and_the_next_call_succeeds():
    solve_thin_model()
    [solver] = find_solvers()
    thread = run_when_busy(solver, lambda: signal.pthread_kill(threading.main_thread().ident, signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        run_long_solve()
    thread.join()
    assert has_exited(solver)
    assert list(map(solve_thin_model, STAR_TEMPERATURES)) == EXPECTED_TEMPERATURES


def test_killed_idle_subprocess_is_restarted():
    solve_thin_model()
    find_solvers()[0].kill()
    assert list(map(solve_thin_model, STAR_TEMPERATURES)) == EXPECTED_TEMPERATURES


def test_new_subprocess_killed_during_a_solve_raises_an_error():
    with ThreadPoolExecutor(1) as executor:
        future = executor.submit(run_long_solve)
        wait_until(find_solvers)
        find_solvers()[0].kill()
        with pytest.raises(irradia.IrradiaError, match="was killed by signal 9"):
            future.result()


# libc's fork() bypasses Python's at-fork hooks, so the forked child keeps the pipe open.
CLIENT_SCRIPT = """
import ctypes, sys, time, models
models.solve_thin_model()
if sys.argv[1] == "fork" and ctypes.PyDLL(None).fork() == 0:
    time.sleep(600)
print(flush=True)
input()
if sys.argv[1] != "exit":
    models.run_long_solve()
"""


@pytest.mark.parametrize(
    ("mode", "signal_number", "wrapper"),
    [
        ("exit", None, None),
        ("solve", signal.SIGINT, None),
        ("solve", signal.SIGKILL, None),
        ("solve", signal.SIGKILL, '"$0" "$1"; true'),
        ("fork", signal.SIGKILL, None),
        ("fork", signal.SIGKILL, 'ulimit -v 8000000; exec "$0" "$1"'),
    ],
)
def test_subprocess_exits_with_the_interpreter(mode, signal_number, wrapper):
    env = {**os.environ, "IRRADIA_COMMAND": shlex.join(["sh", "-c", wrapper, COMMAND] if wrapper else [COMMAND])}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    arguments = [sys.executable, "-c", CLIENT_SCRIPT, mode]
    with subprocess.Popen(
        arguments, cwd=Path(__file__).parent, env=env, start_new_session=True, **pipes
    ) as interpreter:
        interpreter.stdout.readline()
        solver_processes = find_solvers(interpreter.pid)
        forked_children = set(psutil.Process(interpreter.pid).children()) - set(solver_processes)
        try:
            assert (len(solver_processes) > 0, len(forked_children)) == (True, mode == "fork")
            interpreter.stdin.write(b"\n")
            interpreter.stdin.flush()
            if signal_number:
                wait_until_busy(solver_processes[-1])
                # A terminal sends SIGINT to the entire process group.
                (os.killpg if signal_number == signal.SIGINT else os.kill)(interpreter.pid, signal_number)
            assert interpreter.wait() == -(signal_number or 0)
            wait_until(lambda: all(map(has_exited, solver_processes)))
            assert not any(map(has_exited, forked_children))
        finally:
            for process in [*forked_children, *solver_processes]:
                if not has_exited(process):
                    process.kill()


def test_repeated_requests_do_not_leak_memory():
    def measure_memory_mb(iteration_count):
        rss_samples = []
        for step in range(iteration_count):
            overrides = {"star.temperature": 4000 + step}
            irradia.sed(THIN_MODEL, set=overrides, inclinations=30, wavelengths_um=20, quality="draft", threads=1)
            with pytest.raises(irradia.InputError):
                irradia.solve(THIN_MODEL, set={"dust[0].density": np.ones(100_000)}, threads=1)
            rss_samples.append(solver.memory_info().rss + psutil.Process().memory_info().rss)
        return min(rss_samples[iteration_count // 2 :]) / 1e6

    solve_thin_model()
    [solver] = find_solvers()
    baseline_mb = measure_memory_mb(150)
    # The density arrays of the 300 requests total 240 MB.
    assert measure_memory_mb(300) < baseline_mb + 40


@pytest.mark.parametrize(
    ("node_script", "message"),
    [
        (None, r"requires Node.js 26 or later .* `node` is not on PATH"),
        ("#!/bin/sh\necho v24.11.0", r"requires Node.js 26 or later .*/node is v24\.11\.0"),
        ("#!/bin/sh\necho GLIBC not found >&2; exit 1", r"node --version` printed 'GLIBC not found'"),
        ("#!/missing/interpreter", "/node cannot be run"),
        ("#!/bin/sh\necho v100.0.0", r"cli\.js does not exist.* IRRADIA_COMMAND"),
    ],
)
def test_unusable_node_or_missing_bundle_raises_missing_command(node_script, message, tmp_path, monkeypatch):
    if node_script:
        (tmp_path / "node").write_text(node_script)
        (tmp_path / "node").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("IRRADIA_COMMAND")
    with pytest.raises(irradia.IrradiaError, match=message) as exc_info:
        solve_thin_model()
    assert exc_info.value.code == "missing-command"


def test_irradia_command_accepts_a_path_with_spaces(tmp_path, monkeypatch):
    command_path = tmp_path / "irradia command"
    command_path.symlink_to(COMMAND)
    monkeypatch.setenv("IRRADIA_COMMAND", str(command_path))
    solve_thin_model()
    assert str(command_path) in find_solvers()[0].cmdline()


@pytest.mark.parametrize(
    ("script", "code", "message"),
    [
        (
            """printf 'IRRADIA 14 0\\n{"protocol":2}'; cat""",
            "protocol",
            "uses protocol version 2, .* supports only version 1",
        ),
        ("echo Welcome; cat", "protocol", "frame header .* got b'Welcome"),
        (
            "echo Unknown argument: pipe >&2; exit 2",
            "failed",
            "(?s)exit code 2.*this client's release.*\nUnknown argument",
        ),
        (None, "missing-command", "cannot be run"),
    ],
)
def test_incompatible_command_raises_an_error(script, code, message, tmp_path, monkeypatch):
    monkeypatch.setenv("IRRADIA_COMMAND", shlex.join(["sh", "-c", script] if script else [str(tmp_path / "nothing")]))
    with pytest.raises(irradia.IrradiaError, match=message) as exc_info:
        solve_thin_model()
    assert (exc_info.value.code, find_solvers()) == (code, [])


def test_client_does_not_import_astropy():
    script = "import sys, models; models.solve_thin_model(); assert 'astropy' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parent).returncode == 0
