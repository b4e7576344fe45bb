"""The nominal ringlet as the authors' program, epi_int_lite by J. M. Hahn, computes it."""

import numpy as np

from ringplug_papers.hahn_2025.nominal import AUTHORS_PROGRAM, VISCOUS_TIME


def assert_follows_the_authors_program(data, times):
    widths, gradients = np.transpose([AUTHORS_PROGRAM[time] for time in times])
    ours = data[["width", "e_prime"]].interp(time=np.multiply(times, VISCOUS_TIME), method="cubic")
    start = data.width.values[0]
    print("\nt / τ_ν", times, "\nΔa / Δa₀", ours.width.values / start, "\ne′", ours.e_prime.values)
    np.testing.assert_allclose(ours.width / start, widths, rtol=0.01)
    np.testing.assert_allclose(ours.e_prime, gradients, atol=0.005)
