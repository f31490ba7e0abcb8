"""A forked worker has the program's memory, but none of its other threads."""

import _thread
import sys

import numpy as np
import pytest

from lenswright.parallel import map_on_cores


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks its workers")
def test_no_worker_is_forked_while_a_library_thread_is_halfway_through_its_work():
    """NumPy fills the array without Python's lock, in a thread that `threading` does not know."""
    angles = np.full(2_000_000, 1e22)
    filled = np.ones_like(angles)
    _thread.start_new_thread(np.sin, (angles, filled))
    while filled[0] == 1:
        pass
    seen = map_on_cores(lambda place: filled[place], [0, -1], "Reading", workers=2)
    assert seen == pytest.approx([-0.8522008497671888] * 2)
