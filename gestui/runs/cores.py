"""Sharing the processor between runs and a live screen."""

import os
import threading

from gestui.instances.errors import InputError

FAIR_SHARE = 0.8
LEAST_WAIT = 0.05  # seconds; some systems count processor time in steps of 0.016


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def job_count(jobs: int | None) -> int:
    """What --jobs asks for; by default, one job a core."""
    if jobs is not None and not 1 <= jobs <= 1024:
        raise InputError(f"jobs cannot be {jobs}", "Give a number from 1 to 1024.")
    return jobs or usable_cores()


class FairSemaphore:
    """Lets a few threads in at a time. One that comes back queues behind the one that waits."""

    def __init__(self, seats: int) -> None:
        self._seats = threading.Semaphore(seats)
        self._front = threading.Lock()

    def __enter__(self) -> None:
        with self._front:
            self._seats.acquire()

    def __exit__(self, *details: object) -> None:
        self._seats.release()


def lacked_a_core(seconds: float, cpu_seconds: float) -> bool:
    """Whether so much of the time went into waiting that it says little of the algorithm."""
    return cpu_seconds < FAIR_SHARE * seconds and seconds - cpu_seconds > LEAST_WAIT
