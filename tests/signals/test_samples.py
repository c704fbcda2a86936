"""Every second value is smaller in I/Q pairs, and in 4-FSK, which must get no warning."""

import numpy as np
import pytest

import golayhw
from golayhw.files.samples import warn_of_pairs
from sim.channels import record

M17 = golayhw.load_code("m17")


@pytest.mark.parametrize("ebn0_db", [4, 7, 12, 60])
def test_four_levels_are_not_pairs(ebn0_db, caplog, rng):
    soft = record(M17, "4-FSK", ebn0_db, 50, rng)[1].ravel()
    assert abs(soft[1::2]).mean() < abs(soft[::2]).mean() / 2
    for values in (soft, soft[1:], soft * 1e298, np.rint(soft * 20).clip(-100, 100).astype("i1")):
        warn_of_pairs(values, "file")
    assert caplog.messages == []


def test_nor_are_four_levels_whose_bits_are_all_0_once_descrambled(caplog, rng):
    warn_of_pairs(abs(record(M17, "4-FSK", 20, 8, rng)[1]), "file")
    assert caplog.messages == []


@pytest.mark.parametrize(("sigma", "phase"), [(0, 0), (0.1, 0), (0.5, 0), (0.1, 0.4), (0.3, 0.3)])
def test_pairs_are(sigma, phase, caplog, rng):
    noise = sigma * rng.normal(size=2400).view(complex)
    warn_of_pairs((rng.choice([-1, 1], 1200) * np.exp(1j * phase) + noise).view(float), "file")
    (message,) = caplog.messages
    assert "--input-format complex64" in message
