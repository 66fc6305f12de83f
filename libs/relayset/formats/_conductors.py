"""A line's positive-sequence impedance, estimated from its conductor type and voltage."""

import re
from math import log10, pi, sin, sqrt

from relayset.grid._validation._spelling import fold

# Design resistivities in Ω·mm²/km, which allow for stranding and skin effect.
_ALUMINIUM, _ALLOY, _COPPER = 31.5, 35.0, 18.8
_FILL = 0.75  # the share of a stranded conductor's circle that is metal
_BUNDLE_SPACING_MM = 400.0
_PHASE_SPACING_MM = (
    (1, 600.0),
    (20, 1250.0),
    (35, 3000.0),
    (66, 3500.0),
    (110, 4500.0),
    (220, 7500.0),
    (1200, 15000.0),
)

_OVERHEAD = re.compile(
    r"(?:(?P<before>[1-8])x)?(?P<code>lgj[qjf]?|lj|tj|jlha\d?|jl|jkl(?:g?yj?|h?yj?|v)|jk(?:yj?|v))"
    r"(?:\d?/(?:g\d[ab]|lb\d\d?a?|q))?-?(?:\d+(?:kv)?-(?=\d))?(?:(?P<after>[1-8])x)?"
    r"(?P<area>\d{2,4})(?:/(?P<steel>\d{1,3}))?(?:-\d+/\d+)?(?:x(?P<last>[1-8]))?"
)
_CABLE = re.compile(
    r"(?:(?P<runs>[1-8])x\(?)?(?:(?:z[rabc]{1,2}|nh|wdz[abc]?)-?)?(?P<code>yjl?[vy]|yjl?lw|vl?v)(?:\d\d)?(?:-z)?"
    r"(?:-[\d./]+(?:kv)?(?=-)|-[\d./]+kv)?-?(?:(?P<cores>[13])x)?(?P<area>\d{2,4})\)?"
)


def ohm_per_km(conductor: str, nominal_kv: float) -> complex | None:
    """None where the type is not one that is known."""
    typed = re.sub("mm2$", "", re.sub("[‐‑–—−]", "-", re.sub("[×*]", "x", fold(conductor))))
    if (match := _OVERHEAD.fullmatch(typed)) and 10 <= int(match["area"]) <= 1600:
        return _overhead(match, nominal_kv)
    if (match := _CABLE.fullmatch(typed)) and 10 <= int(match["area"]) <= 3000:
        resistivity = _ALUMINIUM if match["code"] in ("yjlv", "yjly", "yjllw", "vlv") else _COPPER
        x = 0.18 if match["cores"] == "1" or nominal_kv > 35 else 0.12 if nominal_kv > 10 else 0.08
        return complex(resistivity / int(match["area"]), x) / int(match["runs"] or 1)
    return None


def _overhead(match: re.Match[str], nominal_kv: float) -> complex:
    """x = 0.1445 lg(D / r) + 0.0157 / n at 50 Hz, with a usual mean phase spacing D for the voltage."""
    code, area = match["code"], int(match["area"])
    count = int(match["before"] or match["after"] or match["last"] or 1)
    resistivity = _ALLOY if "h" in code else _ALUMINIUM if "l" in code else _COPPER
    steel = int(match["steel"]) if match["steel"] else area / 7 if "g" in code else 0
    radius = sqrt((area + steel) / _FILL / pi)
    if count > 1:
        ring = _BUNDLE_SPACING_MM / (2 * sin(pi / count))
        radius = (count * radius * ring ** (count - 1)) ** (1 / count)
    spacing = next(mm for kv, mm in _PHASE_SPACING_MM if nominal_kv <= kv)
    return complex(resistivity / area / count, 0.1445 * log10(spacing / radius) + 0.0157 / count)
