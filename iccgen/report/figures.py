"""Plotly figures, as plain data.

Plotly reads tags in labels, so no text from a user's file goes into a figure.
"""

from typing import Any, TypeAlias

import numpy as np

from iccgen.base.types import Array
from iccgen.color.device_types import colour_space
from iccgen.devices.fit.fitting import Fit
from iccgen.gamut.mesh import Gamut
from iccgen.quality.files.verification import TableError
from iccgen.report.chart_gaps import Gap
from iccgen.report.gamut_views import Slice, cage, light_surface
from iccgen.report.ramps import Greys
from iccgen.report.swatches import css_colours

Figure: TypeAlias = dict[str, Any]

_INK, _FAINT, _GRID, _ACCENT = "#1d2125", "#8a9096", "#e8eaec", "#2563a8"
_SERIES = (_ACCENT, "#d1711f", "#2f8f5b", "#8a55b5", "#c2405a", "#1d9aa8", _INK)
_CHANNELS = {
    "R": "#d23b3b",
    "G": "#2f9e4f",
    "B": "#2f5fd0",
    "C": "#00a0dc",
    "M": "#d6338a",
    "Y": "#d9b400",
    "K": _INK,
}
_MOST_POINTS = 3000


def _numbers(values: Array, digits: int = 2) -> list[float | None]:
    """NaN becomes null, which breaks a line."""
    return [
        v if np.isfinite(v) else None for v in np.round(np.asarray(values, float), digits).tolist()
    ]


def _joined(runs: list[Array], width: int) -> Array:
    gap = np.full((1, width), np.nan)
    return np.vstack([gap, *(part for run in runs for part in (run, gap))])[1:]


def _line(
    x: Array, y: Array, colour: str, name: str = "", dash: str = "solid", **more: Any
) -> Figure:
    line = {"color": colour, "width": 2 if dash == "solid" else 1.4, "dash": dash}
    return {
        "x": _numbers(x),
        "y": _numbers(y, 4),
        "mode": "lines",
        "line": line,
        "name": name,
    } | more


def _axis(title: str, **more: Any) -> Figure:
    style = {"gridcolor": _GRID, "zerolinecolor": "#c9cdd1", "automargin": True, "fixedrange": True}
    return {"title": {"text": title, "standoff": 4}} | style | more


def _figure(data: list[Figure], legend: bool = False, **layout: Any) -> Figure:
    common = {
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": _INK},
        "paper_bgcolor": "#fff",
        "dragmode": False,
        "showlegend": legend,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    }
    return {"data": data, "layout": common | layout}


def solid(gamut: Gamut, reference: Gamut | None) -> Figure:
    vertices, triangles = light_surface(gamut)
    surface = {
        "type": "mesh3d",
        **dict(zip("zxy", map(_numbers, vertices.T), strict=True)),
        **dict(zip("ijk", triangles.T.tolist(), strict=True)),
        "vertexcolor": css_colours(vertices),
        "lighting": {"ambient": 0.88, "diffuse": 0.25, "specular": 0, "fresnel": 0},
        "hovertemplate": "L* %{z:.1f}<br>a* %{x:.1f}<br>b* %{y:.1f}<extra></extra>",
    }
    data = [surface]
    if reference:
        points = dict(zip("zxy", map(_numbers, _joined(cage(reference), 3).T), strict=True))
        line = {"color": "#5b6167", "width": 2}
        data.append(
            {"type": "scatter3d", "mode": "lines", "line": line, "hoverinfo": "skip"} | points
        )
    titles = {"xaxis": "a*", "yaxis": "b*", "zaxis": "L*"}
    scene: Figure = {k: {"title": {"text": v}, "showspikes": False} for k, v in titles.items()}
    scene |= {
        "aspectmode": "manual",
        "aspectratio": {"x": 1.15, "y": 1.15, "z": 0.85},
        "camera": {"eye": {"x": 1.8, "y": 0.25, "z": 0.5}, "center": {"x": 0, "y": 0, "z": -0.16}},
    }
    return _figure(data, scene=scene, dragmode="turntable", margin=dict.fromkeys("lrtb", 0))


def slice_figures(cuts: list[Slice]) -> list[Figure]:
    """Slices of one kind share a scale, so that they can be compared."""
    spans = {}
    for of_hue in (True, False):
        runs = [run for cut in cuts if cut.of_hue == of_hue for run in cut.outline + cut.reference]
        points = np.vstack([np.zeros((1, 2)), *runs])
        spans[of_hue] = np.column_stack([points.min(axis=0) - 5, points.max(axis=0) + 5])
    return [_slice(cut, *map(_numbers, spans[cut.of_hue])) for cut in cuts]


def _slice(cut: Slice, across: list[float | None], up: list[float | None]) -> Figure:
    outline, reference = _joined(cut.outline, 2), _joined(cut.reference, 2)
    shafts = _joined(list(cut.arrows), 2)
    heads = {
        "symbol": "arrow",
        "angleref": "previous",
        "size": [0, 10, 0] * len(cut.arrows),
        "color": [colour for colour in css_colours(cut.arrow_lab) for _ in range(3)],
        "line": {"color": _INK, "width": 0.7},
    }
    arrows = _line(shafts[:, 0], shafts[:, 1], _INK, mode="lines+markers", marker=heads)
    arrows["line"]["width"] = 0.8
    data = [
        _line(outline[:, 0], outline[:, 1], _ACCENT, fill="toself", fillcolor="#2563a814"),
        _line(reference[:, 0], reference[:, 1], _FAINT, dash="dot"),
        arrows,
    ]
    data = [trace | {"hoverinfo": "x+y"} for trace in data]
    if cut.of_hue:
        return _figure(data, xaxis=_axis("C*", range=across), yaxis=_axis("L*", range=[-3, 103]))
    xaxis = _axis("a*", range=across, constrain="domain")
    return _figure(
        data, xaxis=xaxis, yaxis=_axis("b*", range=up, scaleanchor="x", constrain="domain")
    )


def error_histogram(fit: Fit) -> Figure:
    top = max(0.5, 1.3 * float(np.percentile(fit.cross_validated_errors, 98)))
    counts, edges = np.histogram(np.minimum(fit.cross_validated_errors, top), 30, (0, top))
    bars = {"type": "bar", "x": _numbers((edges[1:] + edges[:-1]) / 2, 4), "y": counts.tolist()}
    bars |= {"marker": {"color": _ACCENT}, "hoverinfo": "x+y"}
    title = "ΔE00 (the last bar holds all above)"
    return _figure([bars], xaxis=_axis(title), yaxis=_axis("Patches"), bargap=0.08)


def patch_map(fit: Fit, gaps: list[Gap]) -> Figure:
    """The patches from above, larger where they are predicted worse, and the gaps by number."""
    errors = fit.cross_validated_errors
    rows = np.argsort(-errors, kind="stable")[:_MOST_POINTS]
    lab, scale = fit.predicted_lab[rows], max(float(np.percentile(errors, 99)), 0.5)
    marker = {
        "color": css_colours(lab),
        "size": _numbers(2 + 12 * np.minimum(errors[rows] / scale, 1.4), 1),
        "line": {"color": "#00000040", "width": 0.5},
    }
    patches = {"x": _numbers(lab[:, 1]), "y": _numbers(lab[:, 2]), "mode": "markers"}
    hover = {
        "customdata": _numbers(errors[rows]),
        "hovertemplate": "ΔE00 %{customdata}<extra></extra>",
    }
    places = np.array([gap.lab for gap in gaps]).reshape(-1, 3)
    numbered = {
        "x": _numbers(places[:, 1]),
        "y": _numbers(places[:, 2]),
        "mode": "markers+text",
        "text": [str(number + 1) for number in range(len(gaps))],
        "marker": {"size": 19, "color": "#ffffffdd", "line": {"color": _INK, "width": 1.5}},
        "hoverinfo": "skip",
    }
    data: list[Figure] = [patches | hover | {"marker": marker}, numbered]
    return _figure(data, xaxis=_axis("a*"), yaxis=_axis("b*", scaleanchor="x"))


def table_errors(tables: dict[str, TableError]) -> Figure:
    shares: Array = np.concatenate([np.arange(1.0, 99), np.linspace(99, 100, 11)])
    data = [
        _line(
            shares,
            np.maximum(np.percentile(table.errors, shares), 1e-3),
            _SERIES[i % len(_SERIES)],
            name,
        )
        for i, (name, table) in enumerate(tables.items())
    ]
    xaxis = _axis("Share of test colours at or below, %", range=[0, 100.5])
    return _figure(data, True, xaxis=xaxis, yaxis=_axis("ΔE00", type="log", dtick=1))


def grey_figures(greys: Greys) -> dict[str, Figure]:
    """By title."""
    steps, found = np.linspace(0, 100, len(greys.values)), {}
    xaxis = _axis("Black to white, %", range=[0, 100])
    if greys.lab is not None:
        data = [_line(steps, greys.lab[:, 0], _ACCENT, "Result")]
        if greys.wanted is not None:
            data.append(_line(steps, greys.wanted, _FAINT, "Source", "dot"))
        found["Lightness"] = _figure(data, True, xaxis=xaxis, yaxis=_axis("L*", range=[0, 101]))
        a, b = greys.lab[:, 1:].T
        data = [_line(steps, a, _SERIES[4], "a*"), _line(steps, b, _SERIES[0], "b*")]
        reach = max(2.0, 1.1 * float(abs(greys.lab[:, 1:]).max()))
        found["Tint"] = _figure(
            data, True, xaxis=xaxis, yaxis=_axis("a*, b*", range=[-reach, reach])
        )
    if greys.channels:
        pairs = zip(greys.channels, 100 * greys.values.T, strict=True)
        data = [_line(steps, values, _CHANNELS[letter], letter) for letter, values in pairs]
        inked = colour_space(greys.channels).is_subtractive
        yaxis, more = _axis("%", range=[0, 101]), {}
        if inked:
            data.append(
                _line(steps, 100 * greys.values.sum(axis=1), _FAINT, "Total", "dot", yaxis="y2")
            )
            total = _axis("Total, %", range=[0, 404], overlaying="y", side="right", showgrid=False)
            more = {"yaxis2": total | {"tickmode": "linear", "dtick": 80}}
        title = "Inks" if inked else "Device values"
        found[title] = _figure(data, True, xaxis=xaxis, yaxis=yaxis, **more)
    return found
