"""The paper's twelve steps, literally: dense matrices and deflated copies."""

from types import SimpleNamespace

import numpy as np


def dense_gctpls(X, y, standards, n_components, gamma, deflate_y=False, shared_loadings=False):
    X, y = X - X.mean(axis=0), y - y.mean()
    members = [member.copy() for member in standards]
    m, k = len(members), len(members[0])
    A = np.kron(np.ones((m, m)) - np.eye(m), np.eye(k))
    L = np.diag(A.sum(axis=1)) - A
    W, P, T, c, standard_scores, residuals = [], [], [], [], [], []
    for _ in range(n_components):
        K = np.vstack(members)
        w = np.linalg.solve(np.eye(X.shape[1]) + gamma / (y @ y) * (K.T @ L @ K), X.T @ y / (y @ y))
        w /= np.linalg.norm(w)
        t = X @ w
        c.append(t @ y / (t @ t))
        p = X.T @ t / (t @ t)
        X = X - np.outer(t, p)
        if deflate_y:
            y = y - c[-1] * t
        scores = [member @ w for member in members]
        members = [
            S - np.outer(u, p if shared_loadings else S.T @ u / (u @ u))
            for S, u in zip(members, scores, strict=True)
        ]
        W.append(w)
        P.append(p)
        T.append(t)
        standard_scores.append(scores)
        residuals.append(members)
    W, P = np.array(W).T, np.array(P).T
    return SimpleNamespace(
        coef=W @ np.linalg.solve(P.T @ W, c),
        W=W,
        P=P,
        T=np.array(T).T,
        standard_scores=np.moveaxis(standard_scores, 0, -1),
        residuals=np.array(residuals),
    )


def random_problem(seed, n=30, d=20, k=6, m=2):
    """Return X, y and m instruments' standards, with no structure to speak of."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, d)) * rng.uniform(0.2, 2, d) + rng.normal(size=d)
    y = X @ rng.normal(size=d) + rng.normal(size=n) + 5
    base = rng.normal(size=(k, d))
    return X, y, tuple(base + 0.1 * rng.normal(size=(k, d)) for _ in range(m))


def assert_close(actual, expected, tolerance=1e-8):
    """Compare by the norm of the difference, relative to that of the expected value."""
    assert np.shape(actual) == np.shape(expected)
    assert np.linalg.norm(np.subtract(actual, expected)) <= tolerance * np.linalg.norm(expected)


def rmse(predicted, measured):
    return np.sqrt(np.mean((predicted - measured) ** 2))
