"""The Weibull distribution of wind speed."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats
from scipy.optimize import brentq

from windcurtail.checks import Floats, InputError, require


@dataclass(frozen=True)
class Weibull:
    """Wind speeds with scale `scale_ms` and shape `k`; k = 2 is the Rayleigh distribution.

    Either may be an array, to describe many climates at once. They broadcast against each other.

    The scale is in m/s. The share of the time below a speed v is 1 - exp(-(v / scale)^k).

    >>> print(f"{wc.Weibull(8, 2).mean_ms:.2f} m/s")  # 8 times the square root of pi, over 2
    7.09 m/s
    """

    scale_ms: float | Floats
    k: float | Floats

    def __post_init__(self) -> None:
        require("scale_ms", self.scale_ms, above=0)
        _require_shape(self.k)

    @classmethod
    def from_mean(cls, mean_wind_speed_ms: ArrayLike, k: ArrayLike = 2.0) -> Self:
        """The distribution with a given mean: scale = mean / gamma(1 + 1/k)."""
        mean = require("mean_wind_speed_ms", mean_wind_speed_ms, above=0)
        shape = _require_shape(k)[()]
        return cls(mean / special.gamma(1 + 1 / shape), shape)

    @classmethod
    def fit(cls, wind_speed_ms: ArrayLike) -> Self:
        """The maximum-likelihood fit. Gaps are left out, and so are exact calms, which have no likelihood."""
        speeds = require("wind_speed_ms", wind_speed_ms, at_least=0, allow_missing=True)
        speeds = speeds[speeds > 0]
        if not speeds.size or speeds.min() == speeds.max():
            raise InputError("wind_speed_ms needs at least two different speeds above 0 to fit a Weibull distribution.")
        logs = np.log(speeds / speeds.max())

        def slope(k: float) -> float:
            """Of the log-likelihood, with the best scale for each shape. It falls as `k` rises."""
            return float(1 / k + logs.mean() - np.average(logs, weights=np.exp(k * logs)))

        k = brentq(slope, -0.5 / logs.mean(), -2 * logs.size / logs.mean())
        return cls(float(speeds.max() * np.exp(k * logs).mean() ** (1 / k)), k)

    @property
    def mean_ms(self) -> float | Floats:
        return self.scale_ms * special.gamma(1 + 1 / self.k)

    def pdf(self, wind_speed_ms: ArrayLike) -> Floats:
        """Probability density, per m/s."""
        return stats.weibull_min.pdf(wind_speed_ms, self.k, scale=self.scale_ms)

    def moment_below(self, order: int, wind_speed_ms: ArrayLike) -> Floats:
        """The integral of v**order * pdf(v) from 0 to `wind_speed_ms`. Order 0 is the share of time below that speed.

        Substituting x = (v / scale)**k turns it into a lower incomplete gamma function.
        """
        a = 1 + order / self.k
        x = (np.asarray(wind_speed_ms) / self.scale_ms) ** self.k
        share = -np.expm1(-x) if order == 0 else special.gammainc(a, x)
        return self.scale_ms**order * special.gamma(a) * share


def _require_shape(k: ArrayLike) -> Floats:
    # Measured winds lie between 1 and 4. Far outside that, the gamma function and (v / scale)**k overflow.
    return require("weibull_k", k, at_least=0.1, at_most=50)
