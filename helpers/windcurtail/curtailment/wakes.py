"""Wakes from FLORIS: Gauss-curl-hybrid, Crespo-Hernandez turbulence and sum-of-squares (Pettas et al. 2026, 2.1).

Solving every interval of a long record is slow, and needless: a turbine's wind as a share of the ambient wind, and
the turbulence added to it, vary smoothly. So FLORIS solves a table of directions, speeds and turbulence levels once,
and the record is read from it.

FLORIS's work grows with the square of the number of turbines, so a large layout takes two short cuts: it leaves out
the curl terms, which matter little unless a rotor is yawed, and it solves only part of the table.
"""

import inspect
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial.distance import pdist
from tqdm import tqdm

from windcurtail.checks import Bools, Floats, InputError, require, require_choice
from windcurtail.progress import progress_stream
from windcurtail.turbines.curves import PowerCurve
from windcurtail.turbines.rotor import rotor_power_kw
from windcurtail.wind.ambient import mean_ti_pct

if TYPE_CHECKING:
    from floris import FlorisModel

SHEAR_EXPONENT = 0.2  # as in the paper's load simulations
_DIRECTIONS_DEG = np.arange(0.0, 360, 3)
_TI_PCT = np.array([3.0, 8, 16, 30])
_POINTS_AT_ONCE = 40_000  # cases times turbines in one FLORIS call, which bounds its memory
_PAIRS_AT_ONCE = 600_000  # cases times turbines squared, which bounds the time between signs of progress
_ROWS_AT_ONCE = 4000
_LARGE_LAYOUT = 20  # turbines
_CURL_TERMS = ("enable_secondary_steering", "enable_transverse_velocities", "enable_yaw_added_recovery")


class Inflow(NamedTuple):
    """Rotor-averaged wind and turbulence: a row for each interval, and a column for each turbine or one for all."""

    wind_speed_ms: Floats
    ti_pct: Floats

    @classmethod
    def ambient(cls, conditions: pd.DataFrame) -> "Inflow":
        """The undisturbed wind. Turbulence is NaN where the record has none."""
        return cls(*(conditions.reindex(columns=[name]).to_numpy(dtype=float) for name in cls._fields))

    def at(self, rows: NDArray[np.intp]) -> "Inflow":
        return Inflow(self.wind_speed_ms[rows], self.ti_pct[rows])


@dataclass(frozen=True)
class WakeParameters:
    """FLORIS's parameters, by its names. The defaults are Table 1 of Pettas et al. (2026), tuned to their site."""

    ka: float = 0.201  # a wake widens by ka * turbulence + kb
    kb: float = 0.018
    alpha: float = 0.818  # alpha and beta set the length of the near wake
    beta: float = 0.082
    ad: float = -0.041  # a wake drifts sideways by ad + bd * distance, in metres
    bd: float = -0.11
    initial: float = 0.103  # the last four give the turbulence that a wake adds
    constant: float = 0.512
    ai: float = 0.824
    downstream: float = -0.316


# What FLORIS itself starts from. Unlike the paper's, these turn no wake aside, and so suit an untuned site.
FLORIS_DEFAULTS = WakeParameters(
    ka=0.38, kb=0.004, alpha=0.58, beta=0.077, ad=0.0, bd=0.0, initial=0.1, constant=0.5, ai=0.8, downstream=-0.32
)


def wake_parameters(choice: str | Mapping[str, float] | None = None) -> WakeParameters:
    """FLORIS's defaults ("floris" or None), the paper's ("paper"), or the defaults with some values changed."""
    if choice is None or isinstance(choice, str):
        named = {"floris": FLORIS_DEFAULTS, "paper": WakeParameters()}
        return named[require_choice("wake_parameters", (choice or "floris").lower(), named)]
    for name, value in choice.items():
        require_choice("A name in wake_parameters", name, vars(FLORIS_DEFAULTS))
        require(f"{name} of wake_parameters", value, at_least=None if name in ("ad", "bd", "downstream") else 0)
    return replace(FLORIS_DEFAULTS, **choice)


@dataclass(frozen=True, eq=False)
class Wakes:
    """The flow through a layout, which has a row for each turbine, with metres east (`x_m`) and north (`y_m`).

    `speed_ups` multiplies the wind at each turbine (columns) for directions (index, degrees) such as the centres of
    12 sectors, joined by straight lines. The hub is one rotor diameter high unless given, which hardly matters.

    The wakes are FLORIS's Gauss model, by default with the parameters that Pettas et al. (2026) tuned to their site.
    `load_site` gives a user's layout FLORIS's own defaults instead.

    >>> layout = pd.DataFrame({"x_m": [0, 500], "y_m": [0, 0]}, index=["West", "East"])
    >>> wc.Wakes(layout, wc.load_turbine("V90/2000")).turbines
    ['West', 'East']
    """

    layout: pd.DataFrame
    curve: PowerCurve
    hub_height_m: float | None = None
    parameters: WakeParameters = field(default_factory=WakeParameters)
    speed_ups: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        diameter_m = self.curve.rotor_diameter_m
        if diameter_m is None:
            raise InputError(f"Wakes need the rotor's size, but {self.curve.name} has no rotor_diameter_m.")
        if not {"x_m", "y_m"} <= set(self.layout) or self.layout.empty or self.layout.index.has_duplicates:
            raise InputError("The layout needs the columns x_m and y_m, and one row for each turbine.")
        spacing_m = pdist(require("x_m and y_m of the layout", self.layout[["x_m", "y_m"]])).min(initial=np.inf)
        if spacing_m < diameter_m:
            raise InputError(
                f"Two turbines of the layout stand {spacing_m:.3g} m apart, closer than their {diameter_m:g} m "
                "rotors allow. x_m and y_m must be in metres."
            )
        if self.hub_height_m is not None:
            require("hub_height_m", self.hub_height_m, above=diameter_m / 2)
        if self.speed_ups is not None:
            if set(self.speed_ups.columns) != set(self.layout.index):
                raise InputError(f"speed_ups needs one column for each turbine: {', '.join(self.turbines)}.")
            require("speed_ups", self.speed_ups, at_least=0.5, at_most=2)

    @property
    def turbines(self) -> list[str]:
        return [str(name) for name in self.layout.index]

    def with_speed_ups(self, table: pd.DataFrame) -> "Wakes":
        """The same layout under a table with the column `sector_deg` and a column of factors for each turbine."""
        if "sector_deg" not in table:
            raise InputError("The table of speed-ups needs a column sector_deg, and a column for each turbine.")
        require("sector_deg", table["sector_deg"], at_least=0, at_most=360)
        names = dict(zip(self.turbines, self.layout.index, strict=True))
        return replace(self, speed_ups=table.set_index("sector_deg").rename(columns=names))

    def inflow(
        self, conditions: pd.DataFrame, rows: NDArray[np.intp] | None = None, running: Bools | None = None
    ) -> Inflow:
        """The inflow in the `rows` of a record, by default all. Only `running` turbines, by default all, cast wakes.

        A missing direction takes the last known one, and missing turbulence the usual value for the wind speed.
        FLORIS solves each interval itself where some turbines are stopped, or where that is quicker than the table.
        """
        if "wind_direction_deg" not in conditions:
            raise InputError("The wakes of a layout need wind_direction_deg, which the wind record lacks.")
        wind, ti = (values[:, 0] for values in Inflow.ambient(conditions))
        direction = conditions["wind_direction_deg"].ffill().bfill().to_numpy() % 360
        cases = np.column_stack([direction, wind, np.where(np.isnan(ti), mean_ti_pct(wind), ti)])
        cases = cases if rows is None else cases[rows]
        if running is not None or len(conditions) < len(_DIRECTIONS_DEG) * self._nodes_solved.sum():
            return self._solve(cases[:, 0], cases[:, 1], cases[:, 2], running, curl=not self._is_large)
        return self._look_up(cases)

    def solve(
        self, direction_deg: Floats, wind_speed_ms: Floats, ti_pct: Floats, running: Bools | None = None
    ) -> Inflow:
        """Run FLORIS on each case. `running` has a row for each case and a column for each turbine."""
        return self._solve(direction_deg, wind_speed_ms, ti_pct, running, curl=True)

    def _solve(
        self, direction_deg: Floats, wind_speed_ms: Floats, ti_pct: Floats, running: Bools | None, curl: bool
    ) -> Inflow:
        inflow = Inflow(*np.empty((2, len(direction_deg), len(self.layout))))
        for rows in _blocks(len(direction_deg), len(self.layout)):
            model = self.floris(
                stoppable=running is not None,
                curl=curl,
                wind_directions=direction_deg[rows],
                wind_speeds=np.maximum(wind_speed_ms[rows], 0.1),  # FLORIS divides by the speed
                turbulence_intensities=np.clip(ti_pct[rows] / 100, 0.001, 1),
                heterogeneous_inflow_config=self._terrain(direction_deg[rows]),
            )
            if running is not None:
                model.set_operation(disable_turbines=~running[rows])
            with np.errstate(divide="ignore"):  # FLORIS divides a set point by a power that may be zero
                model.run()
            inflow.wind_speed_ms[rows] = np.maximum(model.turbine_average_velocities, 0)
            inflow.ti_pct[rows] = 100 * model.get_turbine_TIs().reshape(-1, len(self.layout))
        return inflow

    def floris(self, stoppable: bool = False, *, curl: bool = True, **flow_field: Any) -> "FlorisModel":
        """A FLORIS model of the layout, with a 3 x 3 grid on each rotor. A `stoppable` one can disable turbines."""
        from floris import FlorisModel, core  # slow to import, and not needed without a layout

        settings, given = FlorisModel.get_defaults(), vars(self.parameters)
        for group, model in (("velocity", "gauss"), ("deflection", "gauss"), ("turbulence", "crespo_hernandez")):
            values = settings["wake"][f"wake_{group}_parameters"][model]
            values.update({name: given[name] for name in values.keys() & given.keys()})
        settings["wake"].update(dict.fromkeys(_CURL_TERMS, curl))
        settings["solver"]["turbine_grid_points"] = 3
        settings["flow_field"].update(flow_field, wind_shear=SHEAR_EXPONENT)
        settings["logging"]["console"]["enable"] = False
        x_m, y_m = (self.layout[name].to_numpy(dtype=float) for name in ("x_m", "y_m"))
        settings["farm"] = {"layout_x": x_m, "layout_y": y_m, "turbine_type": [self._floris_turbine(stoppable)]}
        # FLORIS looks up the module of every frame on the call stack, which takes longer than a small farm's wakes.
        # A new thread has few frames, and the three that have no file would each start a search of all modules.
        for made in (core.Core, core.Farm, core.Turbine):
            inspect.modulesbyfile.setdefault(made.__init__.__code__.co_filename, made.__module__)
        with ThreadPoolExecutor(1) as short_stack:
            return short_stack.submit(FlorisModel, settings).result()

    def _floris_turbine(self, stoppable: bool) -> dict[str, Any]:
        speeds = np.union1d(self.curve.wind_speed_ms, [self.curve.cut_out_ms])
        speeds = speeds[speeds <= self.curve.cut_out_ms]
        return {
            "turbine_type": "turbine",
            "hub_height": self.hub_height_m or self.curve.rotor_diameter_m,
            "rotor_diameter": self.curve.rotor_diameter_m,
            "TSR": 8.0,
            "operation_model": "simple-derating" if stoppable else "simple",
            "power_thrust_table": {
                "ref_air_density": 1.225,
                "ref_tilt": 5.0,
                "wind_speed": speeds.tolist(),
                # FLORIS stops a turbine by scaling its thrust down with its power, so that power may not be zero.
                "power": np.maximum(self.curve.power_at(speeds), 0.01).tolist(),
                "thrust_coefficient": thrust_coefficient(self.curve, speeds).tolist(),
            },
        }

    def speed_up_at(self, direction_deg: Floats) -> Floats:
        """The factor for each direction (rows) and turbine (columns)."""
        if (table := self.speed_ups) is None:
            return np.ones((len(direction_deg), len(self.layout)))
        return np.column_stack(
            [np.interp(direction_deg, table.index, table[name], period=360) for name in self.layout.index]
        )

    def _terrain(self, direction_deg: Floats) -> dict[str, Any] | None:
        if self.speed_ups is None:
            return None
        nodes = {axis: self.layout[f"{axis}_m"].to_numpy(dtype=float) for axis in "xy"}
        return {**nodes, "speed_multipliers": self.speed_up_at(direction_deg), "interp_method": "nearest"}

    @cached_property
    def _speeds_ms(self) -> Floats:
        """Closest where thrust changes fastest: where waked turbines cut in, and just above rated wind."""
        curve = self.curve
        rated_ms = curve.wind_speed_ms[np.argmax(curve.power_kw >= 0.98 * curve.power_kw.max())]
        near_cut_in = max(curve.cut_in_ms, 1) * np.array([1.02, 1.15, 1.4])
        near_rated = rated_ms * np.array([0.65, 0.92, 1.0, 1.07, 1.17, 1.35, 1.9])
        return np.unique(np.minimum(np.append(near_cut_in, near_rated), 0.95 * curve.cut_out_ms))

    @property
    def _is_large(self) -> bool:
        return len(self.layout) > _LARGE_LAYOUT

    @cached_property
    def _nodes_solved(self) -> Bools:
        """The speeds (rows) and turbulence levels (columns) that FLORIS solves, in every direction.

        For a large layout, that is each speed at one turbulence, and each turbulence at one middling speed.
        """
        solved = np.full((len(self._speeds_ms), len(_TI_PCT)), not self._is_large)
        solved[:, 1] = solved[min(3, len(solved) - 1)] = True
        return solved

    @cached_property
    def _table(self) -> RegularGridInterpolator:
        """Each turbine's share of the ambient wind, and the turbulence added to it in quadrature."""
        grid = np.meshgrid(_DIRECTIONS_DEG, self._speeds_ms, _TI_PCT, indexing="ij")
        direction, wind, ti = (axis[:, self._nodes_solved].ravel() for axis in grid)
        solved = self._solve(direction, wind, ti, None, curl=not self._is_large)
        added = np.sqrt(np.maximum(solved.ti_pct**2 - ti[:, None] ** 2, 0))
        values = np.full((*grid[0].shape, 2 * len(self.layout)), np.nan)
        values[:, self._nodes_solved] = np.hstack([solved.wind_speed_ms / wind[:, None], added]).reshape(
            len(_DIRECTIONS_DEG), -1, values.shape[-1]
        )
        if self._is_large:
            unwaked = np.hstack([self.speed_up_at(_DIRECTIONS_DEG), np.zeros((len(_DIRECTIONS_DEG), len(self.layout)))])
            values = _filled(values, unwaked, self._nodes_solved)
        axes = (np.append(_DIRECTIONS_DEG, 360), self._speeds_ms, _TI_PCT)
        return RegularGridInterpolator(axes, np.concatenate([values, values[:1]]))

    def _look_up(self, cases: Floats) -> Inflow:
        inflow = Inflow(*np.empty((2, len(cases), len(self.layout))))
        lowest, highest = ([axis[end] for axis in self._table.grid] for end in (0, -1))
        for first in range(0, len(cases), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            share, added = np.hsplit(self._table(np.clip(cases[rows], lowest, highest)), 2)
            inflow.wind_speed_ms[rows] = share * cases[rows, 1:2]
            inflow.ti_pct[rows] = np.hypot(added, cases[rows, 2:3])
        return inflow


def _blocks(cases: int, turbines: int) -> Iterator[slice]:
    """The cases, a few at a time, with a progress bar if the work is long."""
    at_once = max(min(_POINTS_AT_ONCE // turbines, _PAIRS_AT_ONCE // turbines**2), 10)
    is_long = cases * turbines**2 > 2 * _PAIRS_AT_ONCE
    with (
        progress_stream() as stream,
        tqdm(
            desc=f"Wakes of {turbines} turbines",
            total=cases,
            unit=" inflows",
            file=stream,
            disable=not (stream and is_long),
            leave=False,
            mininterval=1,
        ) as bar,
    ):
        for first in range(0, cases, at_once):
            yield slice(first, first + at_once)
            bar.update(min(at_once, cases - first))


def _filled(values: Floats, unwaked: Floats, solved: Bools) -> Floats:
    """A table by direction, speed and turbulence, completed from one speed's row and one turbulence's column.

    Turbulence is taken to change a wake by the same share at every speed.
    """
    row, column = np.flatnonzero(solved.all(axis=1))[0], np.flatnonzero(solved.all(axis=0))[0]
    effect = values - unwaked[:, None, None]
    pivot = effect[:, row, column][:, None, None]
    floor = 0.01  # where there is hardly a wake, its size says nothing
    strength = (effect[:, :, [column]] * pivot + floor**2) / (pivot**2 + floor**2)
    filled = values[:, :, [column]] + np.clip(strength, 0, 2) * (effect[:, [row]] - pivot)
    return np.maximum(filled, 0)


def thrust_coefficient(curve: PowerCurve, wind_speed_ms: Floats) -> Floats:
    """Thrust at rising wind speeds: the curve's own, or else an estimate from its power.

    Momentum theory gives Cp = 4a(1 - a)^2 and Ct = 4a(1 - a) for an induction a. The estimate takes it that a
    turbine delivers 80% of that Cp, as the IEA 3.4 MW does, and keeps its greatest thrust down to cut-in.
    """
    if curve.thrust_coefficient is not None:
        return np.interp(wind_speed_ms, curve.wind_speed_ms, curve.thrust_coefficient)
    power_kw = curve.power_at(wind_speed_ms)
    in_wind_kw = rotor_power_kw(np.maximum(wind_speed_ms, 0.1), curve.rotor_diameter_m or np.nan, 0.5) / 0.5
    induction = np.linspace(0, 0.28, 100)
    ideal_ct = 4 * induction * (1 - induction)
    thrust = np.interp(power_kw / (0.8 * in_wind_kw), ideal_ct * (1 - induction), ideal_ct)
    return np.maximum.accumulate(thrust[::-1])[::-1] * (power_kw > 0)
