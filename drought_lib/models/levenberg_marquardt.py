"""A network of tanh units with a linear output, trained as in Belayneh (2012).

``inputs`` has a row per sample and ends with a column of ones. ``weights`` is flat: the hidden
layer's, a unit at a time, then the output's, then the output's bias.
"""

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

# What `forward` gives.
Signals = tuple[np.ndarray, np.ndarray]


def forward(weights: np.ndarray, inputs: np.ndarray) -> Signals:
    """The outputs, and the hidden units' activations."""
    hidden = (len(weights) - 1) // (inputs.shape[1] + 1)
    activations = np.tanh(inputs @ weights[: -hidden - 1].reshape(hidden, -1).T)
    return activations @ weights[-hidden - 1 : -1] + weights[-1], activations


def jacobian(weights: np.ndarray, inputs: np.ndarray, activations: np.ndarray) -> np.ndarray:
    """The derivative of each sample's output by each weight."""
    slopes = (1 - activations**2) * weights[-activations.shape[1] - 1 : -1]
    first_layer = (slopes[:, :, None] * inputs[:, None, :]).reshape(len(inputs), -1)
    return np.concatenate([first_layer, activations, inputs[:, -1:]], axis=1)


def nguyen_widrow(inputs: int, hidden: int, rng: np.random.Generator) -> np.ndarray:
    """Starting weights that spread the units' active regions over inputs from 0 to 1.

    They come as one flat array: each tanh unit's weights and bias, then those of the output.

    Parameters
    ----------
    inputs, hidden
        How many inputs and hidden units the network has.
    rng
        The source of random numbers.

    Examples
    --------
    >>> nguyen_widrow(5, 3, np.random.default_rng(0)).shape
    (22,)
    """
    reach = 0.7 * hidden ** (1 / inputs)
    directions = rng.uniform(-1, 1, (hidden, inputs))
    slopes = reach * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    biases = reach * rng.uniform(-1, 1, hidden)
    # The rule is stated for inputs from -1 to 1.
    first_layer = np.column_stack([2 * slopes, biases - slopes.sum(axis=1)])
    return np.concatenate([first_layer.ravel(), rng.uniform(-0.1, 0.1, hidden), [0.5]])


def _loss(weights: np.ndarray, inputs: np.ndarray, targets: np.ndarray) -> float:
    errors = targets - forward(weights, inputs)[0]
    return float(errors @ errors) / len(errors)


def _step(
    weights: np.ndarray, signals: Signals, inputs: np.ndarray, targets: np.ndarray, damping: float
) -> tuple[np.ndarray, Signals, float, float] | None:
    """Raise the damping until a step lowers the loss. None means that no step does."""
    errors, slopes = targets - signals[0], jacobian(weights, inputs, signals[1])
    curvature, gradient, identity = slopes.T @ slopes, slopes.T @ errors, np.eye(len(weights))
    while damping < 1e10:
        # LAPACK itself, since SciPy's cho_factor spends longer on checks than on so small a matrix.
        factor, failed = dpotrf(curvature + damping * identity, clean=False)
        if not failed:
            trial = weights + dpotrs(factor, gradient)[0]
            signals = forward(trial, inputs)
            misses = targets - signals[0]
            loss = float(misses @ misses) / len(misses)
            if loss < errors @ errors / len(errors):
                return trial, signals, loss, max(damping / 3, 1e-12)
        damping *= 10
    return None


def train(
    weights: np.ndarray, inputs: np.ndarray, targets: np.ndarray, *, epochs: int, held: int
) -> tuple[np.ndarray, np.ndarray]:
    """The best weights, and each epoch's mean squared error on the fitted and the held rows.

    The last ``held`` rows are not fitted. Training stops when six epochs have not bettered them.
    The damping starts high and falls slowly, so that early stopping has gentle fits to choose from.
    """
    fitted = len(targets) - held
    best, best_epoch, damping = weights, 0, 10.0
    curve: list[tuple[float, float]] = []
    signals = forward(weights, inputs[:fitted])
    for epoch in range(epochs):
        step = _step(weights, signals, inputs[:fitted], targets[:fitted], damping)
        if step is None:
            break
        weights, signals, loss, damping = step
        curve.append((loss, _loss(weights, inputs[fitted:], targets[fitted:]) if held else loss))
        if curve[-1][1] <= curve[best_epoch][1]:
            best, best_epoch = weights, epoch
        elif epoch - best_epoch >= 6:
            break
    return best, np.array(curve).reshape(-1, 2)
