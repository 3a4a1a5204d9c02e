"""Messages for names that are not known."""

from collections.abc import Iterable

_MOST_LISTED = 30


def closest(name: object, known: Iterable[str]) -> str | None:
    """The known name that `name` most likely misspells."""
    import difflib

    by_lower_case = {option.lower(): option for option in known}
    word = str(name).lower()[:100]
    matches = difflib.get_close_matches(word, by_lower_case, n=1, cutoff=0.65)
    matches = matches or [option for option in by_lower_case if len(word) > 3 and word in option]
    return by_lower_case[matches[0]] if matches else None


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is no known `what`, with a suggestion and the choices."""
    choices = list(known)
    guess = closest(name, choices)
    message = f"unknown {what} {quoted(name)}" + (f"; did you mean '{guess}'?" if guess else ".")
    if not choices:
        return f"{message} There is none to choose from."
    more = ", ..." if len(choices) > _MOST_LISTED else ""
    return f"{message} Choose from: {', '.join(choices[:_MOST_LISTED])}{more}"


def quoted(value: object) -> str:
    """A user's value, short and printable enough for a message."""
    text = repr(value)
    return text if len(text) <= 80 else text[:76] + " ..."
