"""Computes end states with mpmath: Lorenz by Taylor series, Kepler from Kepler's equation.

Constants enter as the doubles that the Rust models hold. Each is solved at two precisions, so
the digits that agree can be read off.
"""

from mpmath import cos, findroot, mp, mpf, nstr, odefun, sin, sqrt


def lorenz(_t: mpf, state: list[mpf]) -> list[mpf]:
    x, y, z = state
    return [10 * (y - x), x * (28 - z) - y, x * y - mpf(8 / 3) * z]


def kepler(distance: mpf, speed: mpf, t: mpf) -> list[mpf]:
    """The state at time t of the orbit whose nearest point, at t = 0, has that distance and speed."""
    axis = 1 / (2 / distance - speed**2)
    e, rate = 1 - distance / axis, axis ** mpf(-1.5)
    anomaly = findroot(lambda angle: angle - e * sin(angle) - rate * t, rate * t)
    minor, turning = axis * sqrt(1 - e * e), rate / (1 - e * cos(anomaly))
    position = [axis * (cos(anomaly) - e), minor * sin(anomaly)]
    return position + [-axis * sin(anomaly) * turning, minor * cos(anomaly) * turning]


if __name__ == "__main__":
    for digits in (25, 32):
        mp.dps = digits
        print([nstr(value, 18) for value in odefun(lorenz, 0, [-8, 8, 27])(10)])
        print([nstr(value, 18) for value in kepler(mpf(0.125), mpf(3.875), mpf(20))])
