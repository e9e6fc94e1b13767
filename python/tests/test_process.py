"""Ctrl-C, a lack of memory, and a Kokkos that does not start."""

import os
import subprocess
import sys


def output_of(program, **environment):
    done = subprocess.run(
        [sys.executable, "-c", "import numpy as np, shiftless\n" + program],
        capture_output=True,
        text=True,
        timeout=120,
        env={**os.environ, **environment},
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_ctrl_c_stops_the_work_and_leaves_the_plan_usable():
    # Left to finish, the call would give the plan an energy.
    program = """
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
plan = shiftless.Plan(1e-3)
plan.set_points(np.random.default_rng(1).random((300_000, 3)))
threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    plan.potential(np.ones((300_000, 200), np.float32))
except KeyboardInterrupt:
    try:
        plan.energy()
    except ValueError:
        plan.potential(np.ones(300_000))
        print(round(plan.energy() / 300_000**2, 2))
"""
    # The mean of 1 / r over a cube's pairs is 1.882.
    assert output_of(program) == "0.94\n"


def test_a_lack_of_memory_is_a_memory_error():
    program = """
import resource
points = np.random.default_rng(1).random((3_000_000, 3))
plan = shiftless.Plan(1e-2)
plan.prepare()
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**25, -1))
try:
    plan.set_points(points)
except MemoryError as error:
    print(error)
"""
    assert "there is no memory for" in output_of(program)


def test_import_ends_under_any_limit_on_memory():
    def ending(megabytes):
        command = f'ulimit -v {1024 * megabytes}; exec "$0" -c "import shiftless"'
        environment = {**os.environ, "OMP_NUM_THREADS": "2"}
        return subprocess.run(
            ["sh", "-c", command, sys.executable], capture_output=True, timeout=60, env=environment
        )

    assert b"MemoryError" in ending(150).stderr
    for megabytes in range(200, 700, 50):
        assert ending(megabytes).returncode in (0, 1)
    assert ending(4000).returncode == 0


def test_a_kokkos_that_does_not_start_is_an_error_each_time():
    program = """
def fail():
    raise RuntimeError("no device")
shiftless._native.Runtime = fail
for _ in range(2):
    try:
        shiftless.Plan()
    except RuntimeError as error:
        print(error)
"""
    assert output_of(program) == "shiftless: Kokkos did not start: no device\n" * 2
