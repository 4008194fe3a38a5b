"""Turning the options about delays, which several verbs share, into a delay model."""

from pathlib import Path

from nytka.delays import DelayModel
from nytka.delays.fitting import Fit
from nytka.errors import InputError
from nytka.formats.recorded_delays import load_delays
from nytka.messages import message


def load_delay_model(
    file: Path | None, departure_share: float | None, running_share: float | None
) -> tuple[DelayModel, list[Fit]]:
    """Return the delay model, and how well it fits the recorded delays in the file if one is given."""
    for option, share in (("--departure-share", departure_share), ("--running-share", running_share)):
        if share is not None and not 0 <= share <= 1:
            raise InputError(
                message(
                    "simulate.bad_share_option",
                    "{share} is not a share. Give one from 0 to 1, such as 0.2 for one train in five.",
                    share=share,
                ),
                option,
            )
    delay_model, fits = load_delays(file) if file else (DelayModel(), [])
    return delay_model.with_shares(departure_share, running_share), fits
