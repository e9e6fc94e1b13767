"""Plans over the ranks of an mpi4py communicator."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


def handle_of(comm: Any) -> int | None:
    if comm is None:
        return None
    if not hasattr(comm, "py2f"):
        raise ValueError(f"shiftless: comm is a {type(comm).__name__}, but must be one of mpi4py")
    from mpi4py import MPI

    # Plans live on a thread of their own, and may end there while the program uses MPI.
    if MPI.Is_initialized() and not MPI.Is_finalized() and MPI.Query_thread() < MPI.THREAD_MULTIPLE:
        raise ValueError("shiftless: comm needs MPI_THREAD_MULTIPLE, which is mpi4py's default")
    return int(comm.py2f())


@contextmanager
def shared_errors(fail: Callable[[str], object] | None) -> Iterator[None]:
    """Around what comes before a collective call. `fail` takes that call's place, and raises."""
    try:
        yield
    except Exception as error:
        if fail is not None:
            fail(str(error) or type(error).__name__)
        raise
