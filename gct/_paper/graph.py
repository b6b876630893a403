"""The graph that joins the measurements of one standard, and the penalty that it defines."""

from typing import NamedTuple

import numpy as np

from gct._arrays import EPS, Array, check_count


class Graph(NamedTuple):
    """The three matrices of a graph, each with one row and one column per vertex."""

    adjacency: Array
    degree: Array
    laplacian: Array


def standards_graph(n_standards: int, n_instruments: int = 2) -> Graph:
    """Build the graph in which an edge joins the measurements of the same standard.

    Parameters
    ----------
    n_standards : int
        The number of standards, K.
    n_instruments : int, default=2
        The number of instruments. Every two measurements of a standard share an edge.

    Returns
    -------
    Graph
        A named tuple of ``adjacency``, ``degree`` and ``laplacian``. The vertices are in
        the order of ``np.vstack(standards)``: one instrument after the other.

    Examples
    --------
    >>> from gct import standards_graph
    >>> standards_graph(1).laplacian
    array([[ 1., -1.],
           [-1.,  1.]])
    """
    check_count("n_standards", n_standards)
    check_count("n_instruments", n_instruments, 2)
    adjacency = np.kron(1 - np.eye(n_instruments), np.eye(n_standards)).astype(np.float64)
    degree = np.diag(adjacency.sum(axis=1))
    return Graph(adjacency, degree, degree - adjacency)


def edge_differences(standards: Array) -> Array:
    """Return the factor E of the penalty K'LK = E'E: for two instruments, one row per edge.

    With m instruments a standard has m(m - 1)/2 edges, but they span only m - 1 directions:
    each instrument against the mean of those before it (Helmert's contrasts).
    """
    m = len(standards)
    if m == 2:  # what the contrasts come to, at less cost
        return standards[0] - standards[1]
    rows = [
        np.sqrt(m * i / (i + 1)) * (standards[:i].mean(axis=0) - standards[i]) for i in range(1, m)
    ]
    return np.concatenate(rows)


def penalised_direction(
    covariance: Array, covariance_noise: float, edges: Array, noise: float, strength: float
) -> Array:
    """Return the unit vector along (I + strength E'E)^-1 covariance, from a thin SVD of E.

    Singular values of E up to ``noise`` are rounding errors, which a large ``strength``
    would turn into constraints. They count as zero, and so does an unpenalised part of the
    covariance up to ``covariance_noise``, which it would turn into the whole direction.
    """
    V, singular, _ = np.linalg.svd(edges.T, full_matrices=False)
    is_real = singular > noise
    V, singular = V[:, is_real], singular[is_real]
    along = covariance @ V
    across = covariance - V @ along
    across -= V @ (across @ V)  # what one projection leaves behind can outweigh the damped part
    if np.linalg.norm(across) <= max(covariance_noise, 64 * EPS * np.linalg.norm(covariance)):
        across[:] = 0
    w = across + V @ (along / (1 + min(strength, 1e100) * singular**2))
    w /= np.abs(w).max()
    return w / np.linalg.norm(w)
