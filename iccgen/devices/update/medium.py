"""A new paper, gloss or black level: a gain and an offset of each of X, Y and Z.

In shadows these move Lab too far for the Gaussian process, which follows straight lines.
"""

from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array, Transform
from iccgen.color.lab import D50, lab_to_xyz
from iccgen.devices.fit.least_squares import robust_fit
from iccgen.devices.fit.physical import lab_slopes, ratios_to_lab, whitening


class _Tuning(NamedTuple):
    """Set by leave-one-out error on 50 patches of real and simulated drifted devices."""

    tint_share: float = 0.25
    """How far one of X, Y and Z changes alone, as against all three together."""
    precisions: tuple[float, float] = 100.0, 2500.0
    """Of the priors on the gains and on the offsets."""


_TUNING = _Tuning()
CHANGES_OF_XYZ = np.column_stack([np.ones(3), _TUNING.tint_share * np.eye(3)])
"""As columns: all three together, which changes lightness alone, and then each by itself."""


def with_new_medium(forward: Transform, values: Array, lab: Array) -> Transform:
    """The device on the medium that best fits some readings."""
    ratios, whiten = lab_to_xyz(forward(values)) / D50, whitening(lab)

    def changed(ratios: Array, parameters: Array) -> Array:
        gains, offsets = parameters.reshape(2, 4) @ CHANGES_OF_XYZ.T
        return np.asarray(ratios * (1 + gains) + offsets)

    def with_jacobian(parameters: Array) -> tuple[Array, Array]:
        found = changed(ratios, parameters)
        misses = whiten @ (ratios_to_lab(found) - lab)[..., None]
        by_ratio = whiten @ lab_slopes(found)
        by_gain = (by_ratio * ratios[:, None]) @ CHANGES_OF_XYZ
        return misses[..., 0], np.concatenate([by_gain, by_ratio @ CHANGES_OF_XYZ], axis=2)

    prior = np.diag(np.repeat(_TUNING.precisions, 4))
    best = robust_fit(with_jacobian, np.zeros(8), np.zeros(8), prior)
    return lambda rows: ratios_to_lab(changed(lab_to_xyz(forward(rows)) / D50, best))
