"""What a list of sites says in its other columns, and the signs that it is misunderstood."""

import re

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.locations import DATA
from drought_lib.records.reading.readings import listed
from drought_lib.records.reading.words import plain

SIDES = {"n": ("latitude", 1), "s": ("latitude", -1), "e": ("longitude", 1), "w": ("longitude", -1)}
HEMISPHERE = r".*hem(i|\b|_).*|n.?s|e.?w|w.?e|(lat|lo?ng?)[a-z]*[\W_]*(h|dir\w*|ref|n.?s|e.?w)\)?"
MINUTES = r"(lat|lo?ng?)[a-z]*[\W_]*(m|s|mm|ss|mins?|minut\w+|secs?|seconds?)\)?"
_SIGNED = "Give decimal degrees, with a minus sign for south and west, and remove that column."
# The outlines of the land are rough, and have no small islands.
COAST_DEGREES = 2


def with_other_columns(places: pd.DataFrame, others: pd.DataFrame) -> tuple[pd.DataFrame, list]:
    """The places with the signs that hemisphere columns give them, and doubts about the rest."""
    places, doubts = places.copy(), []
    given = places.copy()
    for heading, cells in others.items():
        name = plain(str(heading))
        texts = ["" if pd.isna(cell) else plain(str(cell)) for cell in cells]
        if re.fullmatch(MINUTES, name) or name in ("min", "minutes", "sec", "seconds"):
            raise InputError(f"The column {name!r} seems to hold parts of a degree. {_SIGNED}")
        if re.match(r"elev|alti|alt(\b|_)|height", name) and places.elevation.isna().all():
            doubts.append(f"The column {name!r} was not used. Give metres, headed elevation.")
        letters = [re.sub(r"(?:orth|outh|ast|est)(?:ern)?|[\s/.-]", "", text) for text in texts]
        named = bool(re.fullmatch(HEMISPHERE, name))
        # O is west in Spanish and east in German.
        if not all(re.fullmatch("[ns]?[ew]?" if named else "[ns]?[ewo]?", x) for x in letters):
            if named:
                raise InputError(f"The column {name!r} may hold only N, S, E and W. {_SIGNED}")
            continue
        for site, sides in zip(places.index, letters, strict=True):
            for axis, sign in (SIDES.get(side, SIDES["w"]) for side in sides):
                if sign * given[axis][site] >= 0:
                    continue
                problem = f"The {axis} of {site!r} has another sign than the column {name!r} gives."
                if named and sign < 0:
                    places.loc[site, axis] = -given[axis][site]
                elif named or max(map(len, texts)) <= 3:
                    raise InputError(f"{problem} {_SIGNED}")
                else:
                    doubts.append(f"The column {name!r} was not taken for hemispheres.")
    return places, doubts


def doubts_about(places: pd.DataFrame) -> list[str]:
    """Places that are likely to be mistakes."""
    points = places[["longitude", "latitude"]].to_numpy()
    doubts, unknown = [], ~points.any(axis=1)
    if unknown.any():
        names = listed(list(places.index[unknown]))
        doubts.append(f"{names}: 0, 0 is in the Atlantic, and often means that a place is unknown.")
    points, names = points[~unknown], listed(list(places.index[~unknown]))
    if len(points) and np.abs(points).max() <= 90:
        sample = points[:: len(points) // 100 + 1]
        if _on_land(sample).mean() <= 0.5 and _on_land(sample[:, ::-1]).all():
            doubts.append(
                f"{names}: latitude and longitude may be swapped. That would move them from the "
                "sea, or a small island, to the mainland."
            )
    return doubts


def _on_land(points: np.ndarray) -> np.ndarray:
    """Whether each longitude and latitude is on land or near it."""
    corners = pd.read_csv(DATA / "world_land.csv").to_numpy()
    joined = np.diff(corners[:, 0]) == 0
    starts, edges = corners[:-1, 1:][joined], np.diff(corners[:, 1:], axis=0)[joined]
    offsets = points[:, None] - starts
    along = (offsets * edges).sum(axis=2) / np.maximum((edges**2).sum(axis=1), 1e-9)
    away = np.linalg.norm(offsets - along.clip(0, 1)[..., None] * edges, axis=2)
    # A line due east from a point inside crosses the outline an odd number of times.
    level = (offsets[..., 1] < 0) != (offsets[..., 1] < edges[:, 1])
    east = (offsets[..., 1] * edges[:, 0] - offsets[..., 0] * edges[:, 1]) * edges[:, 1] > 0
    return ((level & east).sum(axis=1) % 2 == 1) | (away.min(axis=1) < COAST_DEGREES)
