"""The linear theory of waves along two streamlines, with no tracers and no time step.

The forces of Eqs. 1 to 7 are averaged over an orbit, with G = M = 1. Each streamline is an ellipse,
r = (1 + a) / (1 + Re[(x + iy) exp(iθ)]), with a line density λ relative to its mean. A wave makes
those four vary as exp(imμ) with the mean longitude μ, which the shear carries along.
"""

from typing import Any, NamedTuple

import numpy as np

from ringplug import Array

_TURN = np.exp(2j * np.pi * (np.arange(256) + 0.5) / 256)
_OUTWARDS = np.array([[1.0], [-1.0]])  # is where the other streamline lies
_SLICES = 400  # of time, in each of which the equations are taken as constant


class Pair(NamedTuple):
    """With ``carried``, mass moves along a streamline with its tracers, unlike the paper's."""

    mass: float
    viscosity: float
    bulge: float  # J2 R²
    carried: bool = False

    def rates(self, state: Array, gradients: Array | None = None) -> Array:
        """Both arguments, the second along μ, have a, x, y and λ of the inner, then the outer."""
        a, x, y, density = state.reshape(2, 4, 1).swapaxes(0, 1)
        da, dx, dy, _ = (
            (0 * state if gradients is None else gradients).reshape(2, 4, 1).swapaxes(0, 1)
        )
        epicycle, h = (x + 1j * y) * _TURN, np.sqrt(1 + a)
        r, speed = h**2 / (1 + epicycle.real), epicycle.imag / h
        gap, tilt, dwell = np.diff(r, axis=0), speed * r / h, r**2 / (r**2).mean(axis=1)[:, None]
        slope = tilt + dwell * (da - r * ((dx + 1j * dy) * _TURN).real) / h**2
        pull = _OUTWARDS * self.mass / (2 * np.pi) * (density * r / h)[::-1] / gap
        friction = _OUTWARDS * self.viscosity * density.mean() / density / gap**2
        along = friction * r * np.diff(h / r**2, axis=0)
        across = friction * 7 / 3 * np.diff(speed, axis=0)
        radial = pull + across + along * tilt
        torque = r * (along - across * tilt - pull * slope[::-1])
        turning = (2 * h * torque / r + 1j * (h * radial + speed * torque)) / _TURN
        # The periapse turns at 1.5 J2 R² (1 + a)^−3.5 (1 − e²)^1.5.
        turning += 5.25j * self.bulge * (a + 3 / 7 * (x * x + y * y)) * (x + 1j * y)
        changes = 2 * h * torque, turning.real, turning.imag, 1.5 * self.carried * da
        return np.array([(dwell * each).mean(axis=1) for each in changes]).T.ravel()

    def waves(self, state: Array, wavenumbers: Any) -> Any:
        """For each wavenumber, the matrix that gives a small wave's rate of change."""
        sizes = 1e-5 * np.tile([*[state[4] - state[0]] * 3, 1.0], 2)
        local, along = (
            np.transpose([rates(each) - rates(-each) for each in np.diag(sizes)]) / (2 * sizes)
            for rates in (lambda by: self.rates(state + by), lambda by: self.rates(state, by))
        )
        shear = np.diag(np.repeat(1.5 * (state[::4] + state[1::4] ** 2 + state[2::4] ** 2), 4))
        return local + 1j * wavenumbers[:, None, None] * (along + shear)

    def amplitudes(self, state: Array, wavenumbers: Any, times: Array) -> Array:
        """In a, by even time and wavenumber, of waves that start as 1 in the inner streamline's."""
        from scipy.integrate import solve_ivp
        from scipy.linalg import expm

        slices = -(-_SLICES // (len(times) - 1))
        step = (times[1] - times[0]) / slices
        middles = times[0] + step * (np.arange(slices * (len(times) - 1)) + 0.5)
        ringlet = solve_ivp(
            lambda _, now: self.rates(now),
            times[[0, -1]],
            state,
            t_eval=middles,
            rtol=1e-9,
            atol=1e-13,
        )
        waves = [np.eye(8, 1, dtype=complex) * np.ones((len(wavenumbers), 1, 1))]
        for now in ringlet.y.T:
            waves.append(expm(step * self.waves(now, wavenumbers)) @ waves[-1])
        return np.asarray(np.linalg.norm(np.array(waves)[::slices, :, ::4, 0], axis=2))


def state_of(record: Any) -> Array:
    """From one record of `StreamlineElements`."""
    a = record.a.values
    epicycle = record.e.values * np.exp(-1j * record.periapse.values)
    return np.asarray(np.c_[a - a.mean(), epicycle.real, epicycle.imag, [1, 1]].ravel())
