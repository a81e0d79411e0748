"""Palmer's two-layer soil, in millimetres. Compiled, because each month needs the one before."""

import numpy as np

from drought_lib.indices._compiling import compiled

SURFACE_MM = 25.4
# Four terms, then the most that each could have been, then the water left in each layer.
COLUMNS = (
    *("evapotranspiration", "recharge", "runoff", "loss"),
    *("potential evapotranspiration", "potential recharge", "potential runoff", "potential loss"),
    *("surface", "under"),
)


@compiled()
def water_balance(
    rain: np.ndarray, pet: np.ndarray, awc: float, surface: float, under: float
) -> np.ndarray:
    """A row of ``COLUMNS`` for each month, from the water that the layers start with.

    The surface layer gives up water freely and is refilled first. The layer under it gives up
    water in proportion to what it holds, and nothing runs off until both are full.
    """
    table = np.empty((len(rain), 10))
    for t in range(len(rain)):
        stored = surface + under
        potential_loss = min(pet[t], surface) + max(pet[t] - surface, 0.0) * under / awc
        surplus, deficit = max(rain[t] - pet[t], 0.0), max(pet[t] - rain[t], 0.0)

        to_surface = min(surplus, SURFACE_MM - surface)
        to_under = min(surplus - to_surface, awc - SURFACE_MM - under)
        from_surface = min(deficit, surface)
        from_under = min((deficit - from_surface) * under / awc, under)
        surface += to_surface - from_surface
        under += to_under - from_under

        recharge, loss = to_surface + to_under, from_surface + from_under
        terms = (min(rain[t], pet[t]) + loss, recharge, surplus - recharge, loss)
        potentials = (pet[t], awc - stored, stored, min(potential_loss, stored))
        for column, value in enumerate(terms + potentials + (surface, under)):
            table[t, column] = value
    return table
