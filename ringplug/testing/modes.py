"""Every way in which a simulation can be integrated."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import rebound

from ringplug.catalogue.registry import installed
from ringplug.declare.parameters import choices_of
from ringplug.model.roles import Integrator, Plugin

_LAGGING = {"safe_mode": 0}
_KEPT = _LAGGING | {"keep_unsynchronized": 1}
_SABA_TYPES = (
    *(f"{family}{stages}" for family in ("", "cm_", "cl_") for stages in range(1, 5)),
    *("10_4", "8_6_4", "h_8_4_4", "h_8_6_4", "h_10_6_4"),
)
_EOS_TYPES = ("lf4", "lf6", "lf8", "lf4_2", "lf8_6_4", "plf7_6_4", "pmlf4", "pmlf6")
_COORDINATES = ("democraticheliocentric", "whds", "barycentric")

# The options that change an integrator's scheme, and the ways in which it may stay unsynchronised.
_STOCK: dict[str, tuple[list[dict[str, Any]], list[dict[str, Any]]]] = {
    "ias15": ([], []),
    "bs": ([], []),
    "leapfrog": ([{"order": order} for order in (4, 6, 8)], []),
    "whfast": (
        [
            *({"coordinates": each} for each in _COORDINATES),
            *({"corrector": order} for order in (3, 5, 7, 11, 17)),
            *({"coordinates": each, "corrector": 11} for each in _COORDINATES[::2]),
            *(
                {"kernel": each, "corrector": 17}
                for each in ("modifiedkick", "composition", "lazy")
            ),
            {"kernel": "composition", "corrector": 17, "corrector2": 1},
        ],
        [_LAGGING, _KEPT],
    ),
    "saba": ([{"type": each} for each in _SABA_TYPES], [_LAGGING, _KEPT]),
    "eos": ([{"phi0": each, "phi1": "lf8"} for each in _EOS_TYPES], [_LAGGING]),
    "janus": ([{"order": order} for order in (2, 4, 8, 10)], []),
    "mercurius": ([], [_LAGGING]),
    "trace": ([], []),
}


class Mode(NamedTuple):
    """One of REBOUND's integrators with its options, or an integrator plugin with its own."""

    integrator: str
    options: dict[str, Any]

    def __str__(self) -> str:
        return " ".join([self.integrator, *(f"{k}={v}" for k, v in self.options.items())])

    def apply(self, sim: rebound.Simulation) -> list[Plugin]:
        """Set the simulation up, and return what must be attached with the other plugins."""
        if listing := installed().plugins.get(self.integrator):
            return [listing.kind(**self.options)]
        sim.integrator = self.integrator
        for name, value in self.options.items():
            setattr(sim.integrator, name, value)
        return []


def integrator_modes(*, crossed: bool = False) -> list[Mode]:
    """For bodies about a central one: REBOUND's, and each installed plugin that needs no value.

    With ``crossed``, every scheme also comes in each way of staying unsynchronised.
    """
    modes = []
    for integrator, (schemes, lags) in _STOCK.items():
        modes += [Mode(integrator, options) for options in ({}, *lags, *schemes)]
        modes += [Mode(integrator, s | lag) for s in schemes for lag in lags if crossed]
    return [*modes, *_plugin_modes()]


def _plugin_modes() -> Iterator[Mode]:
    for name, listing in installed().plugins.items():
        declared = listing.kind.model_fields
        if issubclass(listing.kind, Integrator) and not any(
            each.is_required() for each in declared.values()
        ):
            yield Mode(name, {})
            for option, each in declared.items():
                others = (
                    choice for choice in choices_of(each.annotation) if choice != each.default
                )
                yield from (Mode(name, {option: choice}) for choice in others)
