"""Palmer's bookkeeping of wet and dry spells, which turns the Z-index into a severity."""

import numpy as np

from drought_lib.indices._compiling import compiled

# X1 and X2 are the severities of a wet and a dry spell that may be starting, and X3 is that of
# the spell in force. "relief" sums the moisture that works against X3, and "ending" is the share
# that it makes up of what would end the spell.
COLUMNS = ("x1", "x2", "x3", "relief", "ending", "pdsi", "pmdi", "verdict")
X1, X2, X3, RELIEF, ENDING, PDSI, PMDI, VERDICT = range(8)
# A month's verdict names the column that won it, or says that the case is still open.
OPEN = -1
# The rules have a row for wet spells and one for dry. A severity is "kept" times last month's, plus
# Z over "divisor". A Z of "upkeep" just holds a spell at 0.5, and it takes "slope" times its
# severity, less "offset", to end it. One that is only starting keeps "starting" of its severity,
# and is confirmed at "threshold".
RULES = ("kept", "divisor", "upkeep", "slope", "offset", "starting", "threshold")
KEPT, DIVISOR, UPKEEP, SLOPE, OFFSET, STARTING, THRESHOLD = range(7)
PALMERS_RULES = np.tile([0.897, 3, 0.15, 2.691, 1.5, 0.897, 1], (2, 1))


@compiled()
def _spell_in_force(
    rule: np.ndarray, z: float, x3: float, relief: float, ending: float
) -> tuple[float, ...]:
    """Next month's X3, relief and ending. A spell that goes on has no relief."""
    under_way = 0 < ending < 1
    if not under_way and abs(x3) <= 0.5:
        return 0.0, 0.0, 0.0
    sign = 1.0 if x3 > 0 else -1.0
    earlier = relief if under_way else 0.0
    going_on = rule[KEPT] * x3 + z / rule[DIVISOR]
    relief = earlier + rule[UPKEEP] - sign * z
    if relief <= 0:
        return going_on, 0.0, 0.0
    needed = earlier + rule[SLOPE] * abs(x3) - rule[OFFSET]
    if relief >= needed:
        return 0.0, 0.0, 1.0
    return going_on, relief, relief / needed


def spells(z: np.ndarray, start: np.ndarray) -> np.ndarray:
    """A row of ``COLUMNS`` for each month as it stood at the time, following the row ``start``."""
    return spells_by(PALMERS_RULES, z, start)


@compiled()
def spells_by(rules: np.ndarray, z: np.ndarray, start: np.ndarray) -> np.ndarray:
    """:func:`spells`, by any ``RULES``."""
    table, wet, dry = np.empty((len(z), 8)), rules[0], rules[1]
    x1, x2, x3, relief, ending = start[X1], start[X2], start[X3], start[RELIEF], start[ENDING]
    for t in range(len(z)):
        x3, relief, ending = _spell_in_force(wet if x3 > 0 else dry, z[t], x3, relief, ending)
        x1 = max(wet[STARTING] * x1 + z[t] / wet[DIVISOR], 0.0)
        x2 = min(dry[STARTING] * x2 + z[t] / dry[DIVISOR], 0.0)
        verdict = OPEN
        if x3 != 0 and ending == 0:
            verdict, x1, x2 = X3, 0.0, 0.0
        elif x3 == 0 and x1 >= wet[THRESHOLD]:
            verdict, x3, x1 = X1, x1, 0.0
        elif x3 == 0 and x2 <= -dry[THRESHOLD]:
            verdict, x3, x2 = X2, x2, 0.0
        elif x3 == 0 and (x1 == 0 or x2 == 0):
            verdict = X2 if x1 == 0 else X1

        pdsi = pmdi = x3 if x3 != 0 else (x1 if x1 > -x2 else x2)
        if 0 < ending < 1:
            pmdi = (1 - ending) * x3 + ending * (x1 if x3 < 0 else x2)
        for column, value in enumerate((x1, x2, x3, relief, ending, pdsi, pmdi, float(verdict))):
            table[t, column] = value
    return table


@compiled()
def backtrack(table: np.ndarray) -> np.ndarray:
    """The PDSI as it is published: each open month is rewritten by the next verdict."""
    pdsi = table[:, PDSI].copy()
    winner = OPEN
    for t in range(len(table) - 1, -1, -1):
        if table[t, VERDICT] != OPEN:
            winner = int(table[t, VERDICT])
        elif winner != OPEN:
            # A new spell reaches back to where it began. Before that, its opposite takes over.
            if winner != X3 and table[t, winner] == 0:
                winner = X1 if winner == X2 else X2
            pdsi[t] = table[t, winner]
    return pdsi
