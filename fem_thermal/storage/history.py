"""history.csv: a row for every time step, on disk as soon as it is known."""

import csv
from typing import BinaryIO

from fem_thermal.errors import SolveError
from fem_thermal.storage.atomic import writing
from fem_thermal.storage.output_folder import OutputFolder
from fem_thermal.storage.tables import csv_text

HISTORY = "history.csv"


class History:
    def __init__(self, output: OutputFolder) -> None:
        self._output = output
        self._path = output.path / HISTORY
        self._file: BinaryIO | None = None
        self._columns: list[str] = []

    def restart(self, keep: int) -> None:
        self.close()
        if not keep:
            self._output.remove([HISTORY])
            return
        with writing(self._path), self._path.open("r+b") as file:
            # Past the header, in which a name may hold a line break.
            next(csv.reader(line.decode() for line in iter(file.readline, b"")), None)
            if not all(file.readline().endswith(b"\n") for _ in range(keep)):
                raise SolveError(
                    f"{self._path}: rows from before the checkpoint are gone; run without --resume"
                )
            file.truncate()

    def write(self, row: dict[str, float]) -> None:
        with writing(self._path):
            if self._file is None:
                self._columns = list(row)
                # Unbuffered: a checkpoint counts on the rows before it being on disk.
                self._file = self._output.claim(HISTORY).open("ab", buffering=0)
            rows: list[list] = [[row.get(name) for name in self._columns]]
            start = self._file.tell()
            content = csv_text(rows if start else [self._columns, *rows]).encode()
            try:
                while content:
                    content = content[self._file.write(content) :]
            except OSError:
                self._file.truncate(start)  # half a number would read as another number
                raise

    def close(self) -> None:
        if self._file:
            self._file.close()
            self._file = None
