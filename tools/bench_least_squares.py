"""Why the physical models have their own Levenberg-Marquardt: the same fits by SciPy's solver."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np

import iccgen
from iccgen.base.types import Array
from iccgen.devices.fit import least_squares, physical
from iccgen.devices.fit.fitting import fit_chart

_IMPORT = (
    "import time, iccgen.jobs.build; start = time.perf_counter(); "
    "import scipy.optimize; print(time.perf_counter() - start)"
)


def _by_scipy(
    model: least_squares.WithJacobian, first: Array, start: Array, prior: Array, steps: int | None
) -> Array:
    """With as many evaluations at most, the same tolerance, and the loss's scale found once."""
    from scipy.optimize import least_squares as solve

    root, last = np.linalg.cholesky(prior).T, dict[bytes, tuple[Array, Array]]()

    def evaluated(parameters: Array) -> tuple[Array, Array]:
        if (key := parameters.tobytes()) not in last:
            last.clear()
            last[key] = model(parameters)
        return last[key]

    return np.asarray(
        solve(
            lambda x: np.append(evaluated(x)[0], root @ (x - start)),
            first,
            lambda x: np.vstack([evaluated(x)[1].reshape(-1, len(x)), root]),
            loss="cauchy",
            f_scale=np.sqrt(3 * np.median((evaluated(first)[0] ** 2).sum(axis=1))),
            ftol=3e-3,
            x_scale="jac",
            max_nfev=steps or 20,
        ).x
    )


def _fit(chart: iccgen.Chart) -> tuple[float, float]:
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        fit = fit_chart(chart)
        seconds.append(time.perf_counter() - start)
    return min(seconds), float(fit.cross_validated_errors.mean())


def against_scipy(bench: Path, names: list[str]) -> Iterator[list[str]]:
    yield ["fit of", "our solver", "scipy.optimize", "its import"]
    loading = min(float(subprocess.check_output([sys.executable, "-c", _IMPORT])) for _ in range(3))
    for name in names:
        chart = iccgen.read_chart(bench / f"{name}.train.ti3")
        ours = _fit(chart)
        with mock.patch.object(physical, "robust_fit", _by_scipy):
            theirs = _fit(chart)
        cells = (f"{seconds:.2f} s, ΔE00 {error:.3f}" for seconds, error in (ours, theirs))
        yield [name, *cells, f"{loading:.2f} s"]
