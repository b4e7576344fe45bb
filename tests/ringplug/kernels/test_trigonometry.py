import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringplug

COORDINATES = st.floats(-1e6, 1e6).filter(lambda value: abs(value) > 1e-100)


@settings(max_examples=500)
@given(st.floats(-1e6, 1e6) | st.floats(-7, 7))
def test_sincos_matches_the_library(angle):
    sine, cosine = ringplug.sincos(angle)
    assert abs(sine - math.sin(angle)) <= 3e-16
    assert abs(cosine - math.cos(angle)) <= 3e-16


@given(st.floats(-math.pi / 4, math.pi / 4))
def test_small_sincos_matches_it_too(angle):
    assert ringplug.small_sincos(angle) == pytest.approx(
        (math.sin(angle), math.cos(angle)), rel=0, abs=3e-16
    )


@settings(max_examples=500)
@given(COORDINATES | st.just(0.0), COORDINATES)
def test_atan2_matches_the_library(y, x):
    assert abs(ringplug.atan2(y, x) - math.atan2(y, x)) <= 1e-15
    assert abs(ringplug.atan2(x, y) - math.atan2(x, y)) <= 1e-15
