"""A case as a protection engineer sees it: sites, and circuits that run between them through junctions."""

from collections import defaultdict
from dataclasses import dataclass
from heapq import heappop, heappush

from relayset.grid._case import Case, Line, Mutual, Transformer
from relayset.grid._faults import Terminal
from relayset.grid._results import Place
from relayset.grid._topology import closed_switches, groups


@dataclass(frozen=True, slots=True)
class Circuit:
    """Lines that meet at junctions. `ends` are its terminals at busbars, where the breakers are."""

    lines: tuple[str, ...]
    ends: tuple[Terminal, ...]
    junctions: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Path:
    """The shortest way through a circuit to one line end. Each step is a line and the bus it is entered from."""

    steps: tuple[tuple[Line, str], ...]
    end: Terminal
    z1_ohm: complex
    length_km: float
    at_busbar: bool
    last: bool  # at a busbar, or at a junction from which no line goes on

    @property
    def z0_ohm(self) -> complex | None:
        parts = [line.z0_ohm for line, _ in self.steps]
        return None if None in parts else sum(z or 0j for z in parts)

    def place(self, share: float, opened: Terminal | None = None) -> Place:
        """The point at a share of the path's impedance."""
        left = share * sum(abs(line.z1_ohm) for line, _ in self.steps)
        for line, entered in self.steps:
            if left <= abs(line.z1_ohm) or line is self.steps[-1][0]:
                along = min(left / abs(line.z1_ohm), 1.0)
                return Place(line=line.id, at=round(along if entered == line.from_bus else 1 - along, 6), opened=opened)
            left -= abs(line.z1_ohm)
        raise AssertionError("a path has at least one step")


class Layout:
    """A site is a bus, with those that a switch joins to it in any mode. Every list is in the order of ids."""

    def __init__(self, case: Case) -> None:
        self.case = case
        switches = {(s.from_bus, s.to_bus) for mode in case.modes for s in closed_switches(case, mode)}
        self.site = groups(sorted(case._bus), switches)
        self.buses_at: defaultdict[str, list[str]] = defaultdict(list)
        for bus, site in self.site.items():
            self.buses_at[site].append(bus)
        self.busbars = {self.site[bus.id] for bus in case.buses if not bus.junction}
        self.supplied = {self.site[source.bus] for source in case.sources}

        self.lines_at: defaultdict[str, list[Terminal]] = defaultdict(list)
        for name, line in sorted(case._line.items()):
            for bus in (line.from_bus, line.to_bus):
                self.lines_at[self.site[bus]].append(Terminal(name, bus))
        self.transformers_at: defaultdict[str, list[tuple[Transformer, str]]] = defaultdict(list)
        for _, unit in sorted(case._transformer.items()):
            for _, bus in unit.sides:
                self.transformers_at[self.site[bus]].append((unit, bus))
        self.couplings: defaultdict[str, list[tuple[Mutual, str]]] = defaultdict(list)  # with the other line
        for mutual in sorted(case.mutuals, key=lambda row: row.id):
            self.couplings[mutual.line_a].append((mutual, mutual.line_b))
            self.couplings[mutual.line_b].append((mutual, mutual.line_a))
        self.circuit = self._circuits()
        self._paths: dict[Terminal, tuple[Path, ...]] = {}

    def _circuits(self) -> dict[str, Circuit]:
        joints = (ends for site, ends in self.lines_at.items() if site not in self.busbars)
        joined = ((ends[0].element, end.element) for ends in joints for end in ends)
        members: defaultdict[str, list[str]] = defaultdict(list)
        for name, leader in groups(sorted(self.case._line), joined).items():
            members[leader].append(name)
        found: dict[str, Circuit] = {}
        for names in members.values():
            lines = (self.case._line[name] for name in names)
            ends = sorted(Terminal(line.id, bus) for line in lines for bus in (line.from_bus, line.to_bus))
            at_busbars = tuple(end for end in ends if self.site[end.bus] in self.busbars)
            junctions = tuple(sorted({self.site[end.bus] for end in ends} - self.busbars))
            found |= dict.fromkeys(names, Circuit(tuple(names), at_busbars, junctions))
        return found

    def paths(self, start: Terminal) -> tuple[Path, ...]:
        """From one end of a circuit to the far end of each of its lines, nearest first."""
        if start not in self._paths:
            found: list[Path] = []
            taken: set[str] = set()
            waiting = [(0.0, start, -1)]
            while waiting:
                _, (name, entered), before = heappop(waiting)
                if name in taken:
                    continue
                taken.add(name)
                line = self.case._line[name]
                end = Terminal(name, line.to_bus if entered == line.from_bus else line.from_bus)
                base = found[before] if before >= 0 else None
                steps, z1, km = (base.steps, base.z1_ohm, base.length_km) if base else ((), 0j, 0.0)
                at_busbar = self.site[end.bus] in self.busbars
                onward = [] if at_busbar else [t for t in self.lines_at[self.site[end.bus]] if t.element not in taken]
                z1 += line.z1_ohm
                found.append(Path((*steps, (line, entered)), end, z1, km + line.length_km, at_busbar, not onward))
                for terminal in onward:
                    heappush(waiting, (abs(z1), terminal, len(found) - 1))
            self._paths[start] = tuple(sorted(found, key=lambda path: (abs(path.z1_ohm), path.end)))
        return self._paths[start]
