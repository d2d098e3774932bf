"""The flow graph of an FFT as data: weighted edges, read off the factors of W."""

from typing import NamedTuple

import numpy as np

from .._checks import Array, choice, count, power_of_two
from ..direct import dft_matrix
from ..radix2 import bit_reversal
from ..stages import dif_factors, dit_factors

MAX_GRAPH = 32


class Edge(NamedTuple):
    """Add `weight` times row `source` of `column` to row `target` of the next column."""

    column: int
    source: int
    target: int
    weight: complex


class Layer(NamedTuple):
    """What joins two columns: its kind, its stage (0 for none) and its matrix."""

    kind: str  # "wire", "twiddle", "butterfly", "box" or "scale"
    stage: int
    matrix: Array


class Network(NamedTuple):
    """A flow graph: the index on each row at either end, and the layers between the ends."""

    inputs: Array
    outputs: Array
    layers: list[Layer]

    @property
    def edges(self) -> list[Edge]:
        return [
            Edge(column, int(source), int(target), complex(layer.matrix[target, source]))
            for column, layer in enumerate(self.layers)
            for target, source in np.argwhere(layer.matrix)
        ]


def flow_edges(
    n: int, method: str = "dit", *, inverse: bool = False, outer: int | None = None
) -> tuple[Array, list[Edge], Array]:
    """The graph that :func:`flow_graph` draws, as ``inputs, edges, outputs``.

    Row i of the first column holds ``x[inputs[i]]``, and row i of the last ``X[outputs[i]]``.
    An edge is ``(column, source, target, weight)``: it adds `weight` times row `source` of
    `column` to row `target` of the next column. The edges come in order of column.

    >>> from fftlib.draw import flow_edges
    >>> inputs, edges, outputs = flow_edges(4)
    >>> inputs, outputs
    (array([0, 2, 1, 3]), array([0, 1, 2, 3]))
    >>> edges[0]
    Edge(column=0, source=0, target=0, weight=(1+0j))
    """
    graph = network(n, method, inverse, outer)
    return graph.inputs, graph.edges, graph.outputs


def network(n: int, method: str, inverse: bool, outer: int | None) -> Network:
    """Factor `outer` stages out of the n-point transform, and leave the rest as small DFTs."""
    n = power_of_two(count(n, "The graph's size n", least=2, most=MAX_GRAPH))
    choice(method, "method", ("dit", "dif"))
    stages, in_time = n.bit_length() - 1, method == "dit"
    outer = stages if outer is None else count(outer, "outer", least=0, most=stages)
    boxes, wire = 2**outer, Layer("wire", 0, np.eye(n))

    # Build it from the scrambled end to the natural end, which for DIF is right to left.
    layers = []
    if boxes < n:
        layers += [wire, Layer("box", 0, np.kron(np.eye(boxes), dft_matrix(n // boxes)))]
    factors = dit_factors(n)[::-1] if in_time else [factor.T for factor in dif_factors(n)]
    for depth in range(stages - outer, stages):
        factor, stage = factors[depth], depth + 1 if in_time else stages - depth
        twiddles = factor[(factor != 0).argmax(axis=0), np.arange(n)]  # the top of each column
        layers.append(Layer("twiddle", stage, np.diag(twiddles)))
        layers.append(Layer("butterfly", stage, np.round((factor / twiddles).real)))
    layers.append(wire)
    layers = layers if in_time else layers[::-1]  # Every layer's matrix is symmetric.
    if inverse:
        layers = [layer._replace(matrix=layer.matrix.conj()) for layer in layers]
        layers.append(Layer("scale", 0, np.eye(n) / n))

    natural = np.arange(n)
    scrambled = (bit_reversal(boxes)[:, None] + natural[::boxes]).ravel()
    return Network(scrambled, natural, layers) if in_time else Network(natural, scrambled, layers)
