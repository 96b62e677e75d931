"""Just enough automatic differentiation for the delineator, which spares a deep-learning library."""

import numpy as np

from bspm.dsp.delineation.network import apply_layer, with_neighbours


class Node:
    """An array, with the function that hands its gradient back to those it was made from."""

    def __init__(self, value, tape, hand_back=None):
        self.value, self.shape, self.tape, self.hand_back, self.gradient = (
            value,
            value.shape,
            tape,
            hand_back,
            None,
        )
        tape.append(self)

    def receive(self, gradient):
        self.gradient = gradient if self.gradient is None else self.gradient + gradient

    def reshape(self, *shape):
        return Node(self.value.reshape(shape), self.tape, lambda g: self.receive(g.reshape(self.shape)))

    def __add__(self, other):
        return Node(self.value + other.value, self.tape, lambda g: (self.receive(g), other.receive(g)))

    def propagate(self, gradient):
        self.gradient = gradient
        while self.tape:
            node = self.tape.pop()
            if node.hand_back and node.gradient is not None:
                node.hand_back(node.gradient)


def recorded_layer(weights, gradients, name, x, dilation):
    """A layer of `network.forward` that writes its gradient into `gradients`."""
    rows = with_neighbours(x.value, dilation)
    result = apply_layer(name, rows, weights)

    def hand_back(gradient):
        gradient = gradient.reshape(result.shape)
        if name != "out":
            gradient = gradient * (result > 0)
        gradients[name] = np.vstack([rows.T @ gradient, np.ones(len(rows), np.float32) @ gradient])
        if name == "down0":
            return
        matrix = weights[name][:-1].T
        if dilation:  # the same convolution, reversed in time
            matrix = matrix.reshape(len(matrix), 3, -1)[:, ::-1].transpose(1, 0, 2).reshape(-1, x.shape[2])
        x.receive((with_neighbours(gradient.reshape(*x.shape[:2], -1), dilation) @ matrix).reshape(x.shape))

    return Node(result.reshape(*x.shape[:2], -1), x.tape, hand_back)
