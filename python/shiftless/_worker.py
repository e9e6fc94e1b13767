"""The one thread that runs Kokkos, which may be used only from the thread that started it."""

from __future__ import annotations

import atexit
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, TypeVar

from . import _native

T = TypeVar("T")


class Worker:
    def __init__(self) -> None:
        # The native plans live here alone, so that they all end before Kokkos does.
        self.plans: dict[object, Any] = {}
        self._jobs: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._serve, name="shiftless", daemon=True)
        self._process: int | None = None
        self._stopped = False
        self._failure = ""
        atexit.register(self._stop)

    def call(self, work: Callable[[], T]) -> T:
        future: Future[T] = Future()

        stop = _native.StopRequest()

        def job() -> None:
            if not future.set_running_or_notify_cancel():
                return
            try:
                if self._failure:
                    raise RuntimeError(f"shiftless: Kokkos did not start: {self._failure}")
                _native.watch(stop)
                future.set_result(work())
            except Exception as error:
                future.set_exception(error.with_traceback(None))
            finally:
                _native.watch(None)

        if self._process not in (None, os.getpid()):
            raise RuntimeError(
                "shiftless: OpenMP does not survive a fork; start processes with 'spawn'"
            )
        try:
            self._submit(job)
            return future.result()
        except BaseException:
            # After Ctrl-C, the work must not go on with the caller's arrays.
            stop.set()
            if not future.cancel():
                future.exception()
            raise

    def _submit(self, job: Callable[[], None]) -> None:
        with self._lock:
            if self._stopped:
                raise RuntimeError("shiftless: the interpreter is shutting down")
            if self._process is None:
                try:
                    self._thread.start()
                finally:
                    self._process = os.getpid() if self._thread.ident else None
            self._jobs.put(job)

    def release(self, key: object) -> None:
        """Safe to call from a finaliser."""
        self._jobs.put(lambda: self.plans.pop(key, None) and None)

    def _serve(self) -> None:
        runtime = None
        try:
            runtime = _native.Runtime()
        except Exception as error:
            self._failure = str(error) or type(error).__name__
        while (job := self._jobs.get()) is not None:
            job()
            del job
        self.plans.clear()
        del runtime

    def _stop(self) -> None:
        if self._process != os.getpid():
            return
        with self._lock:
            self._stopped = True
            self._jobs.put(None)
        self._thread.join()


worker = Worker()
