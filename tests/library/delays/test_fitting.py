"""Fitting the distributions of primary delays to recorded ones."""

import numpy as np
import pytest

from nytka.delays.fitting import fit_delay_model


def test_an_exponential_record_gives_its_rate_and_share_and_another_is_drawn_from_as_it_is():
    rng = np.random.default_rng(1)
    exponential = (60 * np.rint(rng.exponential(20, 4000))).astype(int).tolist()
    uniform = (60 * rng.integers(5, 30, 500)).tolist()
    model, (good_fit, bad_fit) = fit_delay_model({"departure": exponential + [0] * 12_000, "running": uniform})
    assert good_fit.exponential
    assert not bad_fit.exponential
    assert bad_fit.p_value < 1e-6
    assert model.departure.rate == pytest.approx(0.05, rel=0.04)
    assert model.departure.share == pytest.approx(0.25, abs=0.01)
    _, drawn_seconds = model.running.draw(rng, 5000)
    assert set(drawn_seconds) == set(uniform)
