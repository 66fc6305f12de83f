"""Realistic 110/35/10 kV grids with loads, transformer backup times and relays."""

import random

SHAPES = ("radial", "double", "tee", "ring", "meshed")

_HV_FUNCTIONS = ("phase_distance", "ground_distance", "zero_sequence")
_OHM_PER_KM = {110: (0.13, 0.40), 35: (0.21, 0.38), 10: (0.17, 0.35)}


def protected_grid(seed: int, shape: str | None = None) -> dict:
    """A 110 kV grid of one shape, `SHAPES[seed % 5]` unless given, fed at bus `A`, with what hangs from it.

    A relay's id is `line@bus`. Every line end that can feed a fault has one, except at a junction.
    """
    return _Builder(seed, shape or SHAPES[seed % len(SHAPES)]).case


class _Builder:
    def __init__(self, seed: int, shape: str) -> None:
        self.rng = rng = random.Random(f"protected {seed}")
        tables = ("buses", "sources", "generators", "lines", "mutuals", "transformers", "relays")
        self.case: dict = {"format": "relayset/1", "name": f"{shape}-{seed}", **{table: [] for table in tables}}
        self.kv: dict[str, int] = {}
        self.has_plant = rng.random() < 0.6

        self.source(self.bus("A", 110), rng.uniform(4, 9))
        stations = [self.bus(name, 110) for name in "BCD"]
        getattr(self, shape)()
        for station, kv in zip(stations, rng.sample((35, 10, None), 3), strict=True):
            self.substation(station, kv)
        if self.has_plant:
            self.plant("C")

    # The shapes. Where there is a plant, it is at C.

    def radial(self) -> None:
        self.line("A", "B", 450, both=self.has_plant)
        self.line("B", "C", 250, both=self.has_plant)
        self.line(self.rng.choice("BC"), "D", 150)

    def double(self) -> None:
        rng = self.rng
        km = round(rng.uniform(15, 45), 1)
        one = self.line("A", "B", 450, both=True, km=km, suffix="1")
        reverse, share = rng.random() < 0.3, rng.choice((1, 1, 0.6))
        other = self.line(*("BA" if reverse else "AB"), 450, both=True, km=km, suffix="2")
        span = {"a_end": share} | ({"b_start": 1, "b_end": round(1 - share, 1)} if reverse else {"b_end": share})
        ohms = {"r0m_ohm": round(0.15 * km * share, 3), "x0m_ohm": round(rng.uniform(0.55, 0.75) * km * share, 3)}
        self.case["mutuals"].append({"id": "M", "line_a": one, "line_b": other, "measured": True} | ohms | span)
        self.line("B", "C", 250, both=self.has_plant)
        self.line(rng.choice("BC"), "D", 150)

    def tee(self) -> None:
        self.bus("J", 110, junction=True)
        self.line("A", "J", 450, km=self.rng.uniform(6, 25))
        self.line("J", "B", 300, km=self.rng.uniform(6, 25))
        self.line("J", "C", 200, both=self.has_plant, km=self.rng.uniform(2, 12))
        self.line("B", "D", 150)

    def ring(self) -> None:
        for a, b in ("AB", "BC", "CA"):
            self.line(a, b, 400, both=True)
        self.line(self.rng.choice("BC"), "D", 150)

    def meshed(self) -> None:
        for a, b in ("AB", "BC", "CA", "BD", "DC"):
            self.line(a, b, 350, both=True)
        if self.rng.random() < 0.5:
            self.source("D", self.rng.uniform(12, 30))

    def bus(self, name: str, kv: int, **more: object) -> str:
        self.case["buses"].append({"id": name, "nominal_kv": kv} | more)
        self.kv[name] = kv
        return name

    def source(self, bus: str, x: float) -> None:
        strong = {"r1": x / 12, "x1": x, "r0": x / 10, "x0": x * self.rng.uniform(0.9, 1.5)}
        scales = {"max": 1, "min": self.rng.uniform(1.3, 1.8)}
        ohms = {f"{part}_{which}_ohm": round(k * v, 3) for part, v in strong.items() for which, k in scales.items()}
        self.case["sources"].append({"id": f"S.{bus}", "bus": bus} | ohms)

    def line(self, a: str, b: str, load_a: int, both: bool = False, km: float = 0, suffix: str = "") -> str:
        kv, name = self.kv[a], f"{a}-{b}{suffix}"
        km = round(km or self.rng.uniform(*{110: (10, 55), 35: (6, 18), 10: (2, 5)}[kv]), 1)
        r, x = _OHM_PER_KM[kv]
        per_km = {"r1_ohm": r, "x1_ohm": x, "r0_ohm": r + 0.15, "x0_ohm": x * self.rng.uniform(2.8, 3.2)}
        row = {"id": name, "from_bus": a, "to_bus": b, "length_km": km, "max_load_a": load_a, "measured": True}
        self.case["lines"].append(row | {key: round(km * ohm, 3) for key, ohm in per_km.items()})
        functions = _HV_FUNCTIONS if kv == 110 else ("overcurrent",)
        ct = {"ct_primary_a": 600 if load_a > 200 else 400, "ct_secondary_a": self.rng.choice((1, 5))}
        for bus in (a, b) if both else (a,):
            if bus != "J":
                relay = {"id": f"{name}@{bus}", "line": name, "bus": bus, "functions": list(functions)}
                self.case["relays"].append(relay | ct)
        return name

    def transformer(self, hv: str, lv: str, mva: float, group: str, uk: float, time_s: float, **more: object) -> None:
        row = {"id": f"T.{lv}", "hv_bus": hv, "lv_bus": lv, "rated_mva": mva, "vector_group": group}
        self.case["transformers"].append(row | {"uk_hl_pct": uk, "backup_time_s": time_s} | more)

    def substation(self, station: str, feeder_kv: int | None) -> None:
        """A step-down transformer, with a feeder of two sections at `feeder_kv`."""
        rng = self.rng
        mva, neutral = rng.choice((20, 31.5, 40, 50)), rng.choice(("gap", "gap", "earthed"))
        low = self.bus(f"{station}10", 10)
        if feeder_kv == 35:
            middle = self.bus(f"{station}35", 35)
            more = {"mv_bus": middle, "uk_hm_pct": 10.5, "uk_ml_pct": 6.5, "mv_neutral": "open", "hv_neutral": neutral}
            self.transformer(station, low, mva, "YNyn0d11", 17.5, 2.1, **more)
            low = middle
        else:
            self.transformer(station, low, mva, "YNd11", 10.5, 1.8 if feeder_kv else 1.5, hv_neutral=neutral)
        if feeder_kv:
            near, far = self.bus(f"{low}a", feeder_kv), self.bus(f"{low}b", feeder_kv)
            self.line(low, near, 200)
            self.line(near, far, 120)
            if feeder_kv == 35:
                self.transformer(far, self.bus(f"{low}t", 10), 6.3, "Yd11", 7.5, 0.9)
            else:
                self.transformer(far, self.bus(f"{low}t", 6), 2, "Yd11", 5.5, 0.6)

    def plant(self, station: str) -> None:
        rng = self.rng
        mva, units = rng.choice((7.5, 15, 30)), rng.randint(1, 2)
        low = self.bus("G", 10)
        self.transformer(station, low, max(20, 1.05 * mva * units), "YNd11", 10.5, 1.8)
        x = round(rng.uniform(0.14, 0.24), 3)
        for k in range(units):
            self.case["generators"].append({"id": f"G{k + 1}", "bus": low, "rated_mva": mva, "xd2_pu": x})
        self.case["modes"] = [{"id": "max", "source": "max"}, {"id": "min", "source": "min", "out": ["G1"]}]
