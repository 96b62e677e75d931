"""For the tests that start and kill processes. A worker imports this file to find its function."""

import os
import time


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found


def invert_or_die(number):
    if number < 0:
        os._exit(1)
    return 1 / number
