import numpy as np
import pytest

from golayhw import Options
from golayhw.stimulus.traffic import random_traffic


@pytest.mark.parametrize("seed", range(5))
def test_even_the_shortest_run_has_every_kind_of_trouble(seed):
    options = Options(serial=True, id_bits=32)
    traffic = random_traffic(options, 1, 40, np.random.default_rng(seed))
    assert traffic.silences[0] == 24 and min(traffic.resets) > 24
    assert {(reset.clocks, reset.offered) for reset in traffic.resets.values()} == {(1, 1), (6, 4)}
    assert len(set(traffic.ids[:24])) == 24 and traffic.ids.max() >> 31 == 1

    # Each reset is followed by packets, of which the one before the silence ends in mid-word.
    for reset, silence in zip(traffic.resets, [*traffic.silences[1:], len(traffic.last)]):
        ends = np.flatnonzero(traffic.last[reset:silence]) + 1
        assert reset + ends[-1] == silence and np.diff(ends, prepend=0)[-1] % 24
