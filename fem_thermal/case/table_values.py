"""A table, inline or from a CSV file, as a Quantity."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_thermal.arrays import Floats
from fem_thermal.case.dimensions import OF_VARIABLE, Dimension, Powers
from fem_thermal.case.formula.parser import BUILT_IN
from fem_thermal.case.formula.tree import VARIABLES, Node, apply, number, variable
from fem_thermal.case.limits import MAX_TABLE_FILE_BYTES, MAX_TABLE_ROWS
from fem_thermal.case.numbers import finite_number
from fem_thermal.case.quantity import Quantity
from fem_thermal.case.reading import Reading
from fem_thermal.case.spelling import quoted, unknown
from fem_thermal.case.unit_names import Unit
from fem_thermal.case.units import read_unit, split_measure, to_si
from fem_thermal.errors import CaseError

if TYPE_CHECKING:
    from fem_thermal.case.tables import Columns

Dimensions = tuple[Dimension, Dimension | None]

_WORDS = {"time": "t", "temperature": "T", "temp": "T", "radius": "r", "theta": "theta", "angle": "theta"}


def read_table(raw: dict[str, Any], dimension: Dimension | None, reading: Reading, abscissa: str) -> Quantity:
    """`raw` has `table`, and perhaps `of` and `units`. `abscissa` is the default for `of`."""
    of = _variable(str(raw.get("of", abscissa)))
    if of is None:
        raise CaseError(unknown("variable", raw["of"], VARIABLES), "of")
    given = raw.get("units", ["", ""])
    if not (isinstance(given, list) and len(given) == 2 and all(isinstance(unit, str) for unit in given)):
        raise CaseError('needs one unit for each of the two columns, such as ["degC", "W/m/K"]', "units")
    table, dimensions = raw["table"], (OF_VARIABLE[of], dimension)
    if isinstance(table, str):
        path = reading.file(table, MAX_TABLE_FILE_BYTES)
        try:
            rows, spellings = _file_rows(path, given, dimensions, of, assumed="of" not in raw)
        except CaseError as error:
            raise CaseError(f"{table}: {error.problem}") from None
        written = spellings
    else:
        rows, spellings = _inline_rows(table, given, dimensions), given
        in_cells = [split_measure(cell)[1] if isinstance(cell, str) else "" for cell in table[0]]
        written = [given[i] or in_cells[i] for i in (0, 1)]
    x, y = (_in_si(rows[:, i], _column_unit(spellings[i], dimensions, i)) for i in (0, 1))
    if of == "T" and x.min() < 0:
        raise CaseError(
            f'the table starts at {x.min():g} K, below absolute zero; is it units = ["degC", ...]?'
        )
    return Quantity(_ordered(x, y, of, rows[:, 0]), written_units=(written[0], written[1]))


def _variable(name: str) -> str | None:
    return BUILT_IN[name].value if name in BUILT_IN and BUILT_IN[name].variables else _WORDS.get(name.lower())


def _column_unit(spelling: str, dimensions: Dimensions, column: int) -> Unit:
    try:
        return read_unit(spelling, dimensions[column])
    except CaseError as error:
        hint = "" if column else '. To tabulate against another variable, name it, as in of = "T"'
        raise CaseError(f"column {column + 1} of the table: {error.problem}{hint}") from None


def _in_si(values: Floats, unit: Unit) -> Floats:
    """Converted so that 300 ms is the very float that 0.3 is, and meets an output time exactly."""
    divisor = round(1 / unit.factor)
    with np.errstate(all="ignore"):
        values = values / divisor if divisor and 1 / divisor == unit.factor else values * unit.factor
    if not np.abs(values).max() < 1e290:
        raise CaseError("the table holds a number that is too large")
    return np.round(values + unit.offset, 11) if unit.offset else values


def _inline_rows(table: Any, units: list[str], dimensions: Dimensions) -> Floats:
    if not isinstance(table, list) or not table:
        raise CaseError('needs rows such as [[300, 17], [600, 9]], or a file name such as "k.csv"', "table")
    if len(table) > MAX_TABLE_ROWS:
        raise CaseError(f"the table has more than {MAX_TABLE_ROWS} rows; thin it out")
    rows = np.empty((len(table), 2))
    for index, row in enumerate(table):
        try:
            if not isinstance(row, list) or len(row) != 2:
                raise CaseError(f"needs two values, as in [300, 17], not {quoted(row)}")
            rows[index] = [_inline_cell(*each) for each in zip(row, units, dimensions, strict=True)]
        except CaseError as error:
            raise CaseError(f"row {index + 1} of the table: {error.problem}") from None
    return rows


def _inline_cell(cell: Any, column_unit: str, dimension: Dimension | None) -> float:
    if not isinstance(cell, str):
        return finite_number(cell, "numbers")
    if column_unit and split_measure(cell)[1]:
        raise CaseError(f"{quoted(cell)} has a unit, and so has its column in `units`; keep one")
    return to_si(cell, dimension)


def _file_rows(
    path: Path, given: list[str], dimensions: Dimensions, of: str, assumed: bool
) -> tuple[Floats, list[str]]:
    """The rows of a CSV file, and the units that its header and `given` agree on."""
    from fem_thermal.case.tables import read_columns  # Most cases name no file.

    columns = read_columns(path)
    order = _two_columns(columns, of, assumed)
    if re.search(r"10\^|1[eE][-+]?[0-9]", name := columns.names[order[1]]):
        raise CaseError(
            f"the heading {quoted(name)} may multiply or divide by its power of ten; "
            "put the factor in the unit, as in alpha [1e-6/K]"
        )
    units = [_agreed_unit(columns.units[order[i]], given[i], dimensions, i) for i in (0, 1)]
    return columns.values[:, order], units


def _powers(spelling: str) -> Powers | None:
    try:
        return read_unit(spelling, None).powers if spelling else None
    except CaseError:
        return None


def _two_columns(columns: "Columns", of: str, assumed: bool) -> list[int]:
    """Which columns are the abscissa and the value. `assumed` says that the case did not give `of`."""
    names, units, rows = columns
    order = list(range(len(names)))
    if len(order) == 3 and not names[0] and names[1] and (np.diff(rows[:, 0]) == 1).all():
        del order[0]  # The row numbers that pandas and R write.
    if len(order) != 2:
        raise CaseError(
            f"has {len(order)} column{'s' * (len(order) > 1)} of numbers, but a table needs two. Delete any "
            "others; with decimal commas, split the columns with semicolons or tabs"
        )
    first, second = (
        _powers(units[i]) == OF_VARIABLE[of].powers if units[i] else _variable(names[i]) == of for i in order
    )
    if second and not first:
        order.reverse()
    name = names[order[0]]
    # Handbooks write t for a Celsius temperature, and x for any first column.
    if assumed and not units[order[0]] and name not in ("t", "x") and _variable(name) not in (None, of):
        raise CaseError(
            f"its first column is {quoted(name)}, but this table is taken against {of}. "
            f'Name the variable, as in of = "{_variable(name)}", or mend the header'
        )
    return order


def _agreed_unit(header: str, given: str, dimensions: Dimensions, column: int) -> str:
    if not header:
        return given
    try:
        in_header = _column_unit(header, dimensions, column)
    except CaseError as error:
        if given and _powers(header) is None:
            return given  # `units` settles what a heading such as "k (measured)" leaves open.
        raise CaseError(f"{error.problem}. Mend the header") from None
    if given and not np.allclose(in_header[:2], _column_unit(given, dimensions, column)[:2], atol=0):
        raise CaseError(f"the header gives {quoted(header)} but `units` gives {quoted(given)}; keep one")
    return header


def _ordered(x: Floats, y: Floats, of: str, as_written: Floats) -> Node:
    steps = np.diff(x)
    direction = np.sign(steps[steps != 0][0]) if steps.any() else 1
    if (backward := np.flatnonzero(steps * direction < 0)).size:
        before, after = as_written[backward[0] : backward[0] + 2]
        raise CaseError(
            f"row {backward[0] + 2} of the table is out of order ({after:g} after {before:g}); "
            "sort the rows by their first column"
        )
    if (tripled := np.flatnonzero((x[2:] == x[:-2]) & (y[1:-1] != y[2:]) & (y[1:-1] != y[:-2]))).size:
        raise CaseError(f"the table has three values at {as_written[tripled[0]]:g}; a jump takes two rows")
    if x.size == 1:
        return number(y[0])
    columns = tuple(np.ascontiguousarray(column[:: int(direction)]) for column in (x, y))
    return apply("table", variable(of), value=columns)
