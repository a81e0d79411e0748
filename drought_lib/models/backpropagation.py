"""A network of sigmoid units, trained by gradient descent with momentum on the summed error.

The layout of ``inputs`` and ``weights`` is that of ``levenberg_marquardt``. The loops are compiled,
because the studies run thousands of epochs on hundreds of small networks.
"""

import numpy as np
from scipy.special import expit

from drought_lib.indices._compiling import compiled

# Reordering sums lets the processor work on several samples at once.
_FAST = {"reassoc", "contract", "arcp", "nsz"}


def forward(weights: np.ndarray, inputs: np.ndarray, *, squash: bool) -> np.ndarray:
    """The outputs. ``squash`` passes them through a sigmoid too."""
    hidden = (len(weights) - 1) // (inputs.shape[1] + 1)
    activations = expit(inputs @ weights[: -hidden - 1].reshape(hidden, -1).T)
    outputs = activations @ weights[-hidden - 1 : -1] + weights[-1]
    return expit(outputs) if squash else outputs


@compiled(fastmath=_FAST, error_model="numpy")
def _sigmoid(values: np.ndarray) -> None:
    """In place. A series for exp(-x / 64), squared six times, vectorizes where exp() does not."""
    for k in range(len(values)):
        x = min(max(-values[k], -30.0), 30.0) / 64
        e = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x / 720)))))
        for _ in range(6):
            e *= e
        values[k] = 1 / (1 + e)


@compiled(fastmath=_FAST, error_model="numpy")
def gradient(
    weights: np.ndarray, columns: np.ndarray, targets: np.ndarray, squash: bool, out: np.ndarray
) -> float:
    """Half the summed squared error, with its gradient in ``out``. ``columns`` is ``inputs.T``."""
    width, samples = columns.shape
    hidden = (len(weights) - 1) // (width + 1)
    first = hidden * width
    activations = weights[:first].reshape(hidden, width) @ columns
    _sigmoid(activations.reshape(-1))
    outputs = np.full(samples, weights[-1])
    for j in range(hidden):
        weight = weights[first + j]
        for k in range(samples):
            outputs[k] += weight * activations[j, k]
    if squash:
        _sigmoid(outputs)
    loss, bias, deltas = 0.0, 0.0, np.empty(samples)
    for k in range(samples):
        error = outputs[k] - targets[k]
        deltas[k] = error * outputs[k] * (1 - outputs[k]) if squash else error
        loss += error * error / 2
        bias += deltas[k]
    for j in range(hidden):
        weight, total, unit = weights[first + j], 0.0, activations[j]
        for k in range(samples):
            total += deltas[k] * unit[k]
            unit[k] = deltas[k] * weight * unit[k] * (1 - unit[k])  # Now the unit's own delta.
        out[first + j] = total
    np.dot(activations, columns.T, out[:first].reshape(hidden, width))
    out[-1] = bias
    return loss


@compiled(nogil=True)
def train(
    start: np.ndarray,
    columns: np.ndarray,
    targets: np.ndarray,
    squash: bool,
    epochs: int,
    rate: float,
    momentum: float,
    adaptive: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """The weights after the last epoch, and each epoch's mean squared error.

    An adaptive rate grows by 5% after a step that helps. A step that raises the error by more
    than 4% is undone, the momentum is dropped, and the rate is cut by 30%. That keeps
    training at the edge of stability, where the last digits in which two processors differ would
    grow into different networks. So its steps are rounded to six decimals.
    """
    weights, trial, velocity = start.copy(), start.copy(), np.zeros(len(start))
    slope, trial_slope, curve = np.empty(len(start)), np.empty(len(start)), np.empty(epochs)
    loss = gradient(weights, columns, targets, squash, slope)
    for epoch in range(epochs):
        for i in range(len(weights)):
            velocity[i] = momentum * velocity[i] - rate * slope[i]
            if adaptive:
                velocity[i] = np.rint(velocity[i] * 1e6) / 1e6
            trial[i] = weights[i] + velocity[i]
        trial_loss = gradient(trial, columns, targets, squash, trial_slope)
        if adaptive and not trial_loss <= 1.04 * loss:
            rate *= 0.7
            velocity[:] = 0.0
        else:
            rate *= 1.05 if adaptive and trial_loss < loss else 1.0
            weights, trial, slope, trial_slope = trial, weights, trial_slope, slope
            loss = trial_loss
        curve[epoch] = 2 * loss / len(targets)
    return weights, curve
