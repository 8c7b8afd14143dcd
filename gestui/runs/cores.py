"""Sharing the processor between runs and a live screen."""

import os
import threading


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Turnstile:
    """Lets a few threads in at a time. One that comes back queues behind the one that waits."""

    def __init__(self, seats: int) -> None:
        self._seats, self._front = threading.Semaphore(seats), threading.Lock()

    def __enter__(self) -> None:
        with self._front:
            self._seats.acquire()

    def __exit__(self, *details: object) -> None:
        self._seats.release()
