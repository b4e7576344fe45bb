"""The lobes that a resonance raises on streamlines."""

import numpy as np

import ringplug
from ringplug import LENGTH, Context, Measurement, parameter
from ringplug_streamlines.streamlines import heights_of, in_equator, streamlines_of, tracers_of


class StreamlineShapes(ringplug.Diagnostic):
    """Records each streamline's fit, r = shape_radius + shape_cos cos mθ + shape_sin sin mθ.

    With ``vertical``, the two amplitudes are those of its height.
    """

    m: int = parameter(help="number of lobes", ge=1, le=1000)
    vertical: bool = parameter(False, help="whether the lobes are those of the height")

    headline = ("shape_cos",)
    exclusive = True

    def check(self, context: Context) -> None:
        streamlines_of(context)

    def measure(self, context: Context) -> dict[str, Measurement]:
        (places, _), heights, fits = in_equator(context), heights_of(context), []
        for indices in tracers_of(context):
            angle = self.m * np.angle(places[indices])
            terms = np.column_stack([np.ones_like(angle), np.cos(angle), np.sin(angle)])
            fits.append(np.linalg.lstsq(terms, abs(places[indices]), rcond=None)[0])
            if self.vertical:
                fits[-1][1:] = np.linalg.lstsq(terms, heights[indices], rcond=None)[0][1:]
        texts = {
            "radius": "mean radius",
            "cos": "amplitude of cos mθ",
            "sin": "amplitude of sin mθ",
        }
        return {
            f"shape_{name}": Measurement(values, text, LENGTH, ("line",))
            for (name, text), values in zip(texts.items(), np.transpose(fits), strict=True)
        }
