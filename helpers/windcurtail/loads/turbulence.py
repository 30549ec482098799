"""Three-component Kaimal turbulence, coherent over the rotor, with the parameters of IEC 61400-1.

The field lies on rings about the hub. Coherence depends only on distance, so each harmonic round the rings is
independent of the others: Veers's one large Cholesky factor per frequency becomes a few tiny ones.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dct

from windcurtail.checks import Floats, require
from windcurtail.loads.turbine import ROTOR_RADIUS

Field = NDArray[np.float32]

PERIOD_S, SAMPLES = 600.0, 3000
RINGS, SPOKES = 8, 48
RING_RADII = (np.arange(RINGS) + 0.5) * ROTOR_RADIUS / RINGS
IEC_SCALE_M = 42.0  # the standard's turbulence scale parameter, for hubs above 60 m
LENGTHS = np.array([8.1, 2.7, 0.66])  # in units of that scale: along the wind, lateral, vertical
DEVIATIONS = np.array([1.0, 0.8, 0.5])
FREQUENCIES_HZ = np.arange(1, SAMPLES // 2) / PERIOD_S


def kaimal_spectra(frequency_hz: Floats, wind_speed_ms: float, scale_m: float = IEC_SCALE_M) -> Floats:
    """One-sided spectra [frequency, component] in 1/Hz, for unit variance along the wind."""
    time_scale = LENGTHS * scale_m / wind_speed_ms
    return DEVIATIONS**2 * 4 * time_scale / (1 + 6 * frequency_hz[:, None] * time_scale) ** (5 / 3)


def coherence(distance_m: Floats, frequency_hz: Floats, wind_speed_ms: float, scale_m: float = IEC_SCALE_M) -> Floats:
    """The standard gives this for the along-wind component only. Here it serves for all three."""
    return np.exp(-12 * distance_m * np.hypot(frequency_hz / wind_speed_ms, 0.12 / (LENGTHS[0] * scale_m)))


def turbulence_field(wind_speed_ms: float, rng: np.random.Generator, scale_m: float = IEC_SCALE_M) -> Field:
    """Gusts [time, spoke, ring, component] per unit of along-wind standard deviation.

    The field repeats every 600 s and is scaled to its target variance, averaged over the points. Any ten minutes
    therefore have the nominal mean wind speed and turbulence intensity. Spoke 0 points up.
    """
    require("wind_speed_ms", wind_speed_ms, above=0)
    require("scale_m", scale_m, above=0, at_most=1000)
    noise = rng.standard_normal((len(FREQUENCIES_HZ), SPOKES, RINGS, 6), dtype=np.float32)  # 3 complex components
    harmonics = (_ring_factors(float(wind_speed_ms), float(scale_m)) @ noise).view(np.complex64)
    harmonics *= np.sqrt(kaimal_spectra(FREQUENCIES_HZ, wind_speed_ms, scale_m), dtype=np.float32)[:, None, None, :]
    spectrum = np.pad(np.fft.ifft(harmonics, axis=1), [(1, 1), (0, 0), (0, 0), (0, 0)])
    field = np.ascontiguousarray(np.fft.irfft(spectrum, axis=0), dtype=np.float32)
    variance = np.einsum("tpc,tpc->pc", *[field.reshape(SAMPLES, -1, 3)] * 2).mean(axis=0, dtype=float) / SAMPLES
    return field * (DEVIATIONS / np.sqrt(variance)).astype(np.float32)


@lru_cache(maxsize=4)  # each takes 18 MB, and three times as long as a field does
def _ring_factors(wind_speed_ms: float, scale_m: float) -> Field:
    """Cholesky factors [frequency, harmonic, ring, ring] of the coherence between rings."""
    spoke = np.arange(SPOKES)
    folded = np.minimum(spoke, SPOKES - spoke)  # coherence is even in the angle, so half the circle is enough
    points = RING_RADII * np.exp(2j * np.pi * np.unique(folded) / SPOKES)[:, None]
    distance = np.abs(points[:, :, None] - RING_RADII)
    by_angle = coherence(distance, FREQUENCIES_HZ[:, None, None, None], wind_speed_ms, scale_m)
    return np.linalg.cholesky(dct(by_angle, 1, axis=1)).astype(np.float32)[:, folded]
