"""The paper's network: one layer of 10 ReLU units, trained by L-BFGS.

It is scikit-learn's `MLPRegressor`, with the same start and the same penalty, and a test holds it to that. Keeping each
unit's values in a row makes so narrow a network several times faster, and the paper's protocol trains thousands.
"""

import numpy as np
from scipy.optimize import minimize

from windcurtail.checks import Floats

_UNITS = 10
_PENALTY = 1e-4  # on the squares of the weights


def network_prediction(x: Floats, y: Floats, new_x: Floats, iterations: int, seed: int) -> Floats:
    """Train on `x`, which has a row for each example, and predict at `new_x`."""
    x, y, new_x = map(np.asarray_chkfinite, (x, y, new_x))
    inputs, count = np.vstack([x.T, np.ones(len(x))]), x.shape[1]
    random = np.random.RandomState(seed)
    into = random.uniform(-1, 1, (count + 1, _UNITS)) * np.sqrt(6 / (count + _UNITS))  # the last row is the biases
    out = random.uniform(-1, 1, _UNITS + 1) * np.sqrt(6 / (_UNITS + 1))
    penalty = _PENALTY * np.repeat([1, 0, 1, 0], [count * _UNITS, _UNITS, _UNITS, 1])
    hidden = np.empty((_UNITS, len(x)))

    def unpacked(weights: Floats) -> tuple[Floats, Floats, float]:
        return weights[: into.size].reshape(into.shape).T, weights[into.size : -1], weights[-1]

    def loss_and_gradient(weights: Floats) -> tuple[float, Floats]:
        first, second, bias = unpacked(weights)
        error = second @ np.maximum(np.matmul(first, inputs, out=hidden), 0, out=hidden) + bias - y
        by_second = hidden @ error
        by_first = (inputs * error) @ np.greater(hidden, 0, out=hidden).T * second
        gradient = np.concatenate([by_first.ravel(), by_second, [error.sum()]]) + penalty * weights
        return (error @ error + penalty @ weights**2) / (2 * len(y)), gradient / len(y)

    options = {"maxiter": iterations, "gtol": 1e-4}
    best = minimize(loss_and_gradient, np.append(into, out), method="L-BFGS-B", jac=True, options=options)
    first, second, bias = unpacked(best.x)
    units = first[:, :-1] @ new_x.T
    units += first[:, -1:]
    return second @ np.maximum(units, 0, out=units) + bias
