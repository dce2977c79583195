"""Prints extended_reference.txt: elementary functions of double-doubles, by mpmath at 80 digits.

Each line is a name, then x, y and the result as two floats each. Unary functions ignore y.
"""

from collections.abc import Callable

import mpmath as mp

mp.mp.dps = 80

SMALL = ["1e-25", "-3e-9", "0.01", "-0.34", "0.49", "0.7", "-0.9", "0.999999999999"]
WIDE = [*SMALL, "1.3", "-7.7", "41.1", "-300.3", "650.1"]
POSITIVE = ["1e-200", "0.01", "0.71", "0.99999999999999999999", "1.00001", "1.41", "77.7", "3e250"]
ANGLES = [*WIDE, "1.5707963", "3.14159265358979", "-4.7", "123456789012.3"]
PAIRS = [("0.3", "1.7"), ("7.1", "-0.9"), ("-1e-3", "-3.3"), ("-2e200", "3e199"), ("1e-200", "7e-201")]
POWERS = [("0.3", "1.7"), ("7.1", "-0.9"), ("1.0001", "9999.9"), ("-1.1", "7"), ("-1.1", "41"), ("1e5", "0.4")]

UNARY: dict[str, tuple[Callable[[mp.mpf], mp.mpf], list[str]]] = {
    "sqrt": (mp.sqrt, POSITIVE),
    "cbrt": (lambda x: mp.sign(x) * mp.cbrt(abs(x)), WIDE),
    "exp": (mp.exp, WIDE),
    "exp2": (lambda x: 2**x, WIDE),
    "exp_m1": (mp.expm1, WIDE),
    "ln": (mp.log, POSITIVE),
    "ln_1p": (mp.log1p, [*SMALL, "77.7"]),
    "log2": (lambda x: mp.log(x, 2), POSITIVE),
    "log10": (mp.log10, POSITIVE),
    "sin": (mp.sin, ANGLES),
    "cos": (mp.cos, ANGLES),
    "tan": (mp.tan, ANGLES),
    "asin": (mp.asin, SMALL),
    "acos": (mp.acos, SMALL),
    "atan": (mp.atan, WIDE),
    "sinh": (mp.sinh, [*WIDE, "710.1"]),
    "cosh": (mp.cosh, [*WIDE, "710.1"]),
    "tanh": (mp.tanh, WIDE),
    "asinh": (mp.asinh, [*WIDE, "-3e250"]),
    "acosh": (mp.acosh, POSITIVE[4:]),
    "atanh": (mp.atanh, SMALL),
}
BINARY: dict[str, tuple[Callable[[mp.mpf, mp.mpf], mp.mpf], list[tuple[str, str]]]] = {
    "add": (mp.fadd, PAIRS),
    "mul": (mp.fmul, PAIRS[:3]),
    "div": (mp.fdiv, PAIRS),
    "hypot": (mp.hypot, PAIRS),
    "atan2": (mp.atan2, PAIRS),
    "powf": (mp.power, POWERS),
}


def parts(x: mp.mpf) -> tuple[float, float]:
    return float(x), float(x - float(x))


def nearest(text: str) -> mp.mpf:
    return mp.fsum(parts(mp.mpf(text)))


for name, (unary, arguments) in UNARY.items():
    for x in map(nearest, arguments):
        print(name, *parts(x), 0, 0, *parts(unary(x)))
for name, (binary, pairs) in BINARY.items():
    for x, y in (map(nearest, pair) for pair in pairs):
        print(name, *parts(x), *parts(y), *parts(binary(x, y)))
