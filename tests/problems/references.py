"""Computes the end states for which no published value will do, independently of the library.

The method is the extrapolated linearly implicit Euler scheme in 50-digit arithmetic. Constants
enter as the doubles that the Rust models hold. Each problem is solved at two tolerances, so the
digits that agree can be read off. Run it with `python3 references.py`.
"""

from collections.abc import Callable
from decimal import Decimal, getcontext

Vector = list[Decimal]
Model = Callable[[Vector], Vector]

getcontext().prec = 50
ORDER = 12


def robertson(x: Vector) -> Vector:
    a, b, c = x
    slow, fast, back = Decimal(0.04) * a, Decimal(3e7) * b * b, Decimal(1e4) * b * c
    return [back - slow, slow - fast - back, fast]


def arenstorf(state: Vector) -> Vector:
    x, y, u, v = state
    moon, earth = Decimal(0.012277471), Decimal(1 - 0.012277471)
    earth_pull = earth / ((x + moon) ** 2 + y * y).sqrt() ** 3
    moon_pull = moon / ((x - earth) ** 2 + y * y).sqrt() ** 3
    return [
        u,
        v,
        x + 2 * v - earth_pull * (x + moon) - moon_pull * (x - earth),
        y - 2 * u - (earth_pull + moon_pull) * y,
    ]


def jacobian_columns(model: Model, x: Vector) -> list[Vector]:
    delta, slope = Decimal("1e-25"), model(x)
    moved = [model(x[:j] + [x[j] + delta] + x[j + 1 :]) for j in range(len(x))]
    return [[(a - b) / delta for a, b in zip(column, slope)] for column in moved]


def inverse(matrix: list[Vector]) -> list[Vector]:
    n = len(matrix)
    rows = [row + [Decimal(i == j) for j in range(n)] for i, row in enumerate(matrix)]
    for k in range(n):
        rows[k:] = sorted(rows[k:], key=lambda row: -abs(row[k]))
        pivot = [entry / rows[k][k] for entry in rows[k]]
        rows = [[a - row[k] * b for a, b in zip(row, pivot)] for row in rows]
        rows[k] = pivot
    return [row[n:] for row in rows]


def step(model: Model, start: Vector, h: Decimal) -> tuple[Vector, Decimal]:
    """Returns the state after one step and an estimate of its error."""
    columns, indices = jacobian_columns(model, start), range(len(start))
    previous: list[Vector] = []
    for parts in range(1, ORDER + 1):
        gain = inverse([[(i == j) * parts / h - columns[j][i] for j in indices] for i in indices])
        x = start
        for _ in range(parts):
            slope = model(x)
            x = [x[i] + sum(g * f for g, f in zip(gain[i], slope)) for i in indices]
        row = [x]
        for k, above in enumerate(previous, 1):
            row.append([a + (a - b) * (parts - k) / k for a, b in zip(row[-1], above)])
        previous = row
    return previous[-1], max(abs(a - b) for a, b in zip(previous[-1], previous[-2]))


def solve(model: Model, start: list[float], end: float, tolerance: float) -> list[float]:
    x, left, h = [Decimal(value) for value in start], Decimal(end), Decimal("1e-6")
    while left > 0:
        h = min(h, left)
        trial, error = step(model, x, h)
        if error <= tolerance:
            x, left = trial, left - h
        growth = 0.8 * (tolerance / max(float(error), 1e-60)) ** (1 / ORDER)
        h *= Decimal(min(2.0, max(0.2, growth)))
    return [float(value) for value in x]


if __name__ == "__main__":
    for tolerance in (1e-19, 1e-22):
        print("Robertson", solve(robertson, [1, 0, 0], 1e5, tolerance))
        orbit_start = [0.994, 0, 0, -2.00158510637908252240]
        print("Arenstorf", solve(arenstorf, orbit_start, 17.065216560157962558891, tolerance))
