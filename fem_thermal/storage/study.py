"""study.json, which is to a study's folder what summary.json is to a run's."""

from pathlib import Path
from typing import Any

from fem_thermal.errors import CaseError
from fem_thermal.storage.summary import STUDY, read_status_file

type Study = dict[str, Any]  # the content of study.json
type Point = dict[str, Any]  # one of its `points`


def read_study(folder: Path) -> Study:
    study = read_status_file(folder, STUDY)
    if "kind" not in study:
        raise CaseError("was not written by fem-thermal", file=folder / STUDY)
    return study
