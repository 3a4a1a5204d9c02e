"""[study]: a question about the case. Values stay as written, since the varied key gives their dimension."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from fem_thermal.case.limits import MAX_STUDY_POINTS, MAX_TABLE_FILE_BYTES
from fem_thermal.case.section import Section, check_keys
from fem_thermal.errors import CaseError

# The keys that each kind needs beside `vary`, and those that it may have.
_KEYS_BY_KIND = {
    "sweep": ((), ("results",)),
    "find": (("result", "equals"), ("for_each",)),
    "fit": (("data",), ()),
}


def _dotted(raw: Any) -> Any:
    """TOML reads a dotted key without quotes as nested tables; join it up again."""
    if not isinstance(raw, dict):
        return raw
    flat: dict[str, Any] = {}
    for key, value in raw.items():
        nested = isinstance(value, dict) and value
        flat |= {f"{key}.{inner}": item for inner, item in _dotted(value).items()} if nested else {key: value}
    return flat


ValuesByKey = Annotated[
    dict[str, Annotated[list[Any], Field(min_length=1)]], Field(min_length=1), BeforeValidator(_dotted)
]


class Study(Section):
    """A key is a dotted path into the case, and a result a dotted path into summary.json."""

    kind: Literal["sweep", "find", "fit"]
    vary: ValuesByKey
    result: str | list[str] | None = None
    results: list[str] | None = None
    equals: Any = None
    for_each: ValuesByKey | None = None
    data: str | None = None

    @field_validator("result", mode="before")
    @classmethod
    def _one_path_or_more(cls, raw: Any) -> Any:
        paths = raw if isinstance(raw, list) else [raw]
        if not paths or not all(isinstance(path, str) for path in paths):
            raise CaseError(
                'needs a path into summary.json, such as "peaks.temperature.value", or a list of them'
            )
        return raw

    @field_validator("data")
    @classmethod
    def _locate(cls, name: str, info: ValidationInfo) -> str:
        if info.context is not None:
            info.context.file(name, MAX_TABLE_FILE_BYTES)
        return name

    @model_validator(mode="after")
    def _fits_the_kind(self) -> Self:
        needed, optional = _KEYS_BY_KIND[self.kind]
        check_keys(self, f"a {self.kind} study", ("vary", *needed), optional)
        if self.kind == "find" and len(self.vary) > 1:
            raise CaseError("a find study varies one key; put the others under for_each", "vary")
        for key, values in self.vary.items():
            if self.kind != "sweep" and len(values) != 2:
                raise CaseError(f"a {self.kind} study needs a range, [low, high]", f"vary.{key}")
            if key in (self.for_each or {}):
                raise CaseError("is under vary too; keep one", f"for_each.{key}")
        combined = self.vary if self.kind == "sweep" else self.for_each or {}
        if (points := math.prod(map(len, combined.values()))) > MAX_STUDY_POINTS:
            raise CaseError(f"has {points} points, over the limit of {MAX_STUDY_POINTS}")
        return self
