"""The sense of a solved pattern's angles."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from lenswright.antenna import Port
from lenswright.fields.beams import beam_of


@pytest.mark.parametrize("meant", [(0, 0, 1), (0, 1, 0), (0, -1, 0), (0.96, 0, -0.28)])
def test_e_plane_angles_grow_toward_the_ports_polarization(meant):
    along = np.array(
        Port("feed", "rectangular", (2, 1), (0, 0, 0), (0, 0, 1), (0, 1, 0), meant).polarization
    )
    peak = math.cos(0.1) * np.array(meant) + math.sin(0.1) * along

    def amplitude(directions):
        toward = np.atleast_2d(directions)
        across = along - toward * (toward @ along)[:, None]
        return 1j * across * np.exp(60 * (toward @ peak - 1))[:, None]

    far = SimpleNamespace(
        wavenumber=1.0,
        power=1.0,
        sheets=[SimpleNamespace(places=[np.array([0, 40])])],
        amplitude=amplitude,
        gain=lambda directions: (np.abs(amplitude(directions)) ** 2).sum(axis=1),
    )
    beam = beam_of(far, None, np.array(meant, float), None)
    assert beam.radiation.e_plane.peak[0] == pytest.approx(0.1, abs=0.005)
