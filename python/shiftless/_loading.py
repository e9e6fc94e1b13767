"""Under `ulimit -v`, OpenBLAS tries for ever to map its buffers while it is loaded."""

import mmap
import os
import resource
from pathlib import Path

_BYTES_FOR_EACH_THREAD = 129 << 20
_BYTES_OF_LIBRARIES = 150 << 20


def _would_load_openblas() -> bool:
    loaded = Path("/proc/self/maps")
    if not loaded.exists() or b"/libopenblas" in loaded.read_bytes():
        return False
    return any(b"libopenblas" in path.read_bytes() for path in Path(__file__).parent.glob("*.so"))


def _require_room() -> None:
    limits = {resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)}
    if limits == {resource.RLIM_INFINITY} or not _would_load_openblas():
        return
    threads = len(os.sched_getaffinity(0))
    wanted = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0]
    if wanted.isdecimal():
        threads = max(1, min(threads, int(wanted)))
    try:
        # Mapped one by one, as OpenBLAS does, so that only the limit can refuse them.
        sizes = [_BYTES_OF_LIBRARIES] + threads * [_BYTES_FOR_EACH_THREAD]
        trials = [mmap.mmap(-1, size, mmap.MAP_PRIVATE) for size in sizes]
    except OSError:
        raise MemoryError(
            "shiftless: there is no memory for OpenBLAS's buffers; "
            "raise ulimit -v, or lower OMP_NUM_THREADS"
        ) from None
    for trial in trials:
        trial.close()


_require_room()
