"""The chance that a sewer floods (ILSD-2)."""

import math

import numpy as np

from ilsd.model.arrays import Floats, Quantity
from ilsd.model.risk import Risk, RiskEquations, RiskIntegration

_erfc = np.frompyfunc(math.erfc, 1, 1)


def flood_risk(model: Risk, equation: Quantity, capacity: Quantity, flow: Quantity) -> Floats:
    """Return the chance of flooding, from the safety factor: capacity over design flow.

    `equation` is the number of each sewer's risk equation, counted from 1.
    """
    safety = np.clip(capacity / np.maximum(flow, 1e-30), 1e-30, 1e30)
    if isinstance(model, RiskEquations):
        a, b, c, d = np.array(model.equations).T[:, equation - 1]
        exponent = a + (b + c * safety) * safety + d * math.log(model.service_period)
        risk = np.exp(np.minimum(exponent, 0.0))
    else:
        risk = _lognormal_risk(model, safety)
    return np.where(flow > 0, np.where(capacity > 0, risk, 1.0), 0.0)


def _lognormal_risk(model: RiskIntegration, safety: Quantity) -> Floats:
    """Return the chance that load exceeds capacity, when `safety` is the ratio of their means."""
    capacity_variance = math.log1p(model.capacity_variation**2)
    load_variance = math.log1p(model.load_variation**2)
    margin = np.log(safety) + (load_variance - capacity_variance) / 2
    spread = math.sqrt(2 * (capacity_variance + load_variance))
    return np.asarray(_erfc(margin / spread) / 2, dtype=float)
