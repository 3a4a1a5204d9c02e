"""The mesh and sets of an Abaqus or CalculiX input file.

meshio's reader is not used: it knows few plane elements and no *SURFACE, and keeps only the last *NODE block.
"""

import re
from collections import defaultdict

import numpy as np

from fem_thermal.arrays import Ints
from fem_thermal.geometry.imported import faults
from fem_thermal.geometry.imported.abaqus_deck import Card, read_deck
from fem_thermal.geometry.imported.blocks import GRIDS, Block
from fem_thermal.geometry.imported.elements import Elements, rows_of
from fem_thermal.geometry.imported.groups import Group
from fem_thermal.geometry.imported.request import Request
from fem_thermal.geometry.imported.text import file_fault
from fem_thermal.geometry.topology import edge_keys

_PLANE = re.compile(r"(?:D?CAX|CGAX|CPEG?|CPS|DC2D|M3D|DS|S)([34689])[A-Z]*5?|STRI([36])5?")
_LINE = re.compile(r"(?:D?T[23]D|DC1D)([23])[A-Z]*")
_SOLID = re.compile(r"D?C3D.*")
_KINDS = ("NSET", "ELSET", "SURFACE")
_MAX_GENERATED = 50_000_000


def read_abaqus(request: Request) -> Elements:
    deck = _Deck()
    for card in read_deck(request.file)[0]:
        try:
            deck.take(card)
        except _Unsupported as error:
            raise file_fault(card.file, str(error), card.line) from None
        except KeyError as error:
            problem = f"*{card.keyword} needs {error.args[0]}, which is not defined. Define it beforehand"
            raise file_fault(card.file, problem, card.line) from None
        except (ValueError, IndexError, OverflowError):
            problem = f"the rows under *{card.keyword} are incomplete or not numbers. Export the mesh again"
            raise file_fault(card.file, problem, card.line) from None
    return deck.elements(request)


class _Unsupported(Exception):
    pass


class _Deck:
    """Sets are keyed in upper case, since Abaqus ignores case; `spelling` has them as first written."""

    def __init__(self) -> None:
        self.nodes: dict[int, list[float]] = {}
        self.cells: dict[int, list[int]] = {}
        self.lines: dict[int, list[int]] = {}
        self.sets: dict[str, dict[str, list[int]]] = {"NSET": {}, "ELSET": {}}
        self.surfaces: dict[str, list[list[int]]] = defaultdict(list)
        self.spelling: dict[str, str] = {}
        self.internal: set[str] = set()
        self.seen: set[str] = set()
        self.shift = np.zeros(3)
        self.instance = ""
        self.in_assembly = False  # past the instance, where numbers and names start afresh
        self.part_sets: set[tuple[str, str]] = set()  # (kind, name)

    def take(self, card: Card) -> None:
        match card.keyword:
            case "NODE" if self.in_assembly:  # reference points
                self._add(card, "NSET", [])
            case "NODE":
                self._nodes(card)
            case "ELEMENT" if self.in_assembly:
                raise _Unsupported("elements outside the part cannot be read. Move them into it")
            case "ELEMENT":
                self._elements(card)
            case "NSET" | "ELSET":
                self._add(card, card.keyword, self._listed(card))
            case "SURFACE":
                self._surface(card)
            case "PART" | "INSTANCE":
                self._place(card)
            case "END INSTANCE":
                self.in_assembly = True
                self.part_sets = {(kind, name) for kind in _KINDS for name in self._of_kind(kind)}
            case "NGEN" | "NFILL" | "NCOPY" | "NMAP" | "ELGEN" | "ELCOPY" | "SYSTEM" if card.rows:
                raise _Unsupported(f"*{card.keyword} is not read. Export every node and element written out")

    def _nodes(self, card: Card) -> None:
        if (system := card.parameters.get("SYSTEM", "R").upper()) != "R":
            raise _Unsupported(f"nodes in SYSTEM={system} are not read. Export them in Cartesian coordinates")
        rows = card.table()
        for number, *values in rows:
            place = [float(value.upper().replace("D", "E") or 0) for value in values[:3]]
            self.nodes[_number(number)] = [*place, 0, 0, 0][:3]
        self._add(card, "NSET", [int(row[0]) for row in rows])

    def _place(self, card: Card) -> None:
        if card.keyword in self.seen or (card.keyword == "INSTANCE" and len(card.rows) > 1):
            raise _Unsupported(
                "only one part, placed once and not rotated, can be read. Merge the instances into one part, "
                "or write the file without parts and assemblies"
            )
        self.seen.add(card.keyword)
        if card.keyword == "INSTANCE":
            self.instance = card.parameters.get("NAME", "")
            if card.rows:
                self.shift = np.array([*(float(value or 0) for value in card.table()[0]), 0, 0][:3])

    def _elements(self, card: Card) -> None:
        kind = card.parameters["TYPE"].upper()
        if _SOLID.fullmatch(kind):
            raise _Unsupported(faults.THREE_DIMENSIONAL)
        plane = _PLANE.fullmatch(kind)
        if not (found := plane or _LINE.fullmatch(kind)):
            raise _Unsupported(f"elements of type {kind} cannot be read. Use CAX, CPE or CPS elements")
        width = 1 + int(found[found.lastindex or 0])
        rows = np.array([int(item) for row in card.table() for item in row], np.int64).reshape(-1, width)
        for number, *nodes in rows.tolist():
            if plane:
                self.cells[number] = nodes
            else:
                self.lines[number] = [nodes[0], nodes[-1]]  # a middle node comes between the ends
        self._add(card, "ELSET", rows[:, 0].tolist())

    def _listed(self, card: Card) -> list[int]:
        members: list[int] = []
        if card.keyword == "NSET" and "ELSET" in card.parameters:
            for element in self._resolve("ELSET", card.parameters["ELSET"]):
                members += self.cells.get(element) or self.lines[element]
        for row in card.table():
            if "GENERATE" in card.parameters:
                numbers = range(_number(row[0]), _number(row[1]) + 1, int(row[2]) if len(row) > 2 else 1)
                if len(members) + len(numbers) > _MAX_GENERATED:
                    raise _Unsupported("this set is far larger than any mesh. Check its range")
                members += numbers
            else:
                members += [member for item in row if item for member in self._resolve(card.keyword, item)]
        return members

    def _resolve(self, kind: str, item: str) -> list[int]:
        """A number or a set's name, either of which may follow the instance's name and a dot."""
        if item.upper() not in self.sets[kind]:
            item = item.rpartition(".")[2]
        return [_number(item)] if item.isdigit() else self.sets[kind][item.upper()]

    def _of_kind(self, kind: str) -> dict[str, list]:
        return self.surfaces if kind == "SURFACE" else self.sets[kind]

    def _make_room(self, kind: str, name: str) -> None:
        """Where the assembly reuses a name, the part's set goes by INSTANCE.NAME, as in Abaqus."""
        if (kind, name) in self.part_sets:
            self.part_sets.remove((kind, name))
            full = f"{self.instance}.{self.spelling[name]}"
            self.spelling[full.upper()] = full
            self._of_kind(kind)[full.upper()] = self._of_kind(kind).pop(name)
            if name in self.internal:
                self.internal.add(full.upper())

    def _name(self, card: Card, parameter: str, kind: str) -> str:
        """The key of the set that the card defines."""
        name = card.parameters[parameter]
        self._make_room(kind, name.upper())
        self.spelling.setdefault(name.upper(), name)
        if "INTERNAL" in card.parameters:
            self.internal.add(name.upper())
        return name.upper()

    def _add(self, card: Card, kind: str, members: list[int]) -> None:
        if kind in card.parameters:
            name = self._name(card, kind, kind)
            self.sets[kind][name] = list({*self.sets[kind].get(name, []), *members})

    def _surface(self, card: Card) -> None:
        kind = card.parameters.get("TYPE", "ELEMENT").upper()
        name = self._name(card, "NAME", "NSET" if kind == "NODE" else "SURFACE")
        for item, *rest in card.table():
            if kind == "NODE":
                self.sets["NSET"].setdefault(name, []).extend(list(self._resolve("NSET", item)))
            elif kind == "ELEMENT":
                outlines = [_sides(self.cells[cell]) for cell in self._resolve("ELSET", item)]
                if rest:
                    self.surfaces[name] += [sides[int(rest[0][1:]) - 1] for sides in outlines]
                else:
                    self.surfaces[name] += self._free([side for sides in outlines for side in sides])

    def _free(self, sides: list[list[int]]) -> list[list[int]]:
        every = np.array([side for nodes in self.cells.values() for side in _sides(nodes)])
        keys, counts = np.unique(edge_keys(every), return_counts=True)
        pairs = np.array(sides, int).reshape(-1, 2)
        return pairs[np.isin(edge_keys(pairs), keys[counts == 1])].tolist()

    def elements(self, request: Request) -> Elements:
        tags = np.array(list(self.nodes), int)

        def rows(numbers: list) -> Ints:
            return rows_of(np.array(numbers, int), tags, request)

        def public[T](sets: dict[str, list[T]]) -> dict[str, list[T]]:
            return {self.spelling[name]: own for name, own in sets.items() if name not in self.internal}

        blocks, order = [], []
        for (corners, count), grid in GRIDS.items():
            if numbers := [number for number, nodes in self.cells.items() if len(nodes) == count]:
                blocks.append(Block(corners, grid, rows([self.cells[number] for number in numbers])))
                order += numbers
        surfaces, curves = [], public(self.surfaces)
        for name, members in public(self.sets["ELSET"]).items():
            if len(cells := np.flatnonzero(np.isin(order, members))):
                surfaces.append(Group(name, None, cells))
            curves.setdefault(name, [self.lines[number] for number in members if number in self.lines])
        node_sets = public(self.sets["NSET"])
        return Elements(
            np.array(list(self.nodes.values())).reshape(-1, 3) + self.shift,
            blocks,
            surfaces,
            [Group(name, None, rows(lines)) for name, lines in curves.items() if lines],
            [Group(name, None, np.flatnonzero(np.isin(tags, nodes))) for name, nodes in node_sets.items()],
        )


def _number(text: str) -> int:
    return int(np.int64(int(text)))


def _sides(nodes: list[int]) -> list[list[int]]:
    """The ends of the faces S1, S2 and so on."""
    corners = 3 if len(nodes) in (3, 6) else 4
    return [[nodes[side], nodes[(side + 1) % corners]] for side in range(corners)]
