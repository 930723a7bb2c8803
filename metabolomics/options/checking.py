"""Checking values against their declarations, with one message for the first that does not fit."""

from collections.abc import Sequence
from typing import Any, TypeVar, get_args

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from metabolomics.errors import UserError, did_you_mean
from metabolomics.options.declaring import Entry, Keys, plain_text

AnyKeys = TypeVar("AnyKeys", bound=Keys)
Place = tuple[str, ...]  # the keys and names that lead to a value


class Fault(UserError):
    """A mistake at a place in a config or an entry."""

    def __init__(self, place: Sequence[str], message: str, shown_levels: int | None = None) -> None:
        """The message begins with the place, or with its first `shown_levels`."""
        self.place = tuple(place)
        shown = ".".join(self.place[:shown_levels])
        super().__init__(f"{shown}: {message}" if shown else message)


def validated(keys: type[AnyKeys], given: Entry) -> AnyKeys:
    """`given` as an instance of `keys`. Raises a Fault."""
    try:
        return keys.model_validate(given)
    except ValidationError as errors:
        # A misspelt key may be why another is wrong.
        error = min(errors.errors(), key=lambda error: error["type"] != "extra_forbidden")
    place = tuple(map(str, error["loc"]))
    owner, field = _declaration_at(keys, place)
    match error["type"]:
        case "extra_forbidden":
            known, within = list(owner.model_fields), ".".join(place[:-1])
            unknown = f"unknown key {place[-1]!r}{f' in {within}' if within else ''}."
            raise Fault(place, f"{unknown}{did_you_mean(place[-1], known)} The keys are {', '.join(known)}.", 0)
        case "value_error":
            raise Fault(place, str(error["ctx"]["error"]))
        case "literal_error":
            problem = f"is not one of {error['ctx']['expected']}"
        case "model_type" | "dict_type":
            problem = "is no set of keys and values"
        case "string_pattern_mismatch":
            problem = "has the wrong form"
        case "too_short":
            problem = "is empty"
        case _:
            problem = f"should{error['msg'].partition('should')[2]}"
    remedy = (field.description if field else None) or owner.__doc__ or ""
    raise Fault(place, f"{error['input']!r} {problem}. {plain_text(remedy)}".strip())


def section_of(field: FieldInfo) -> type[Keys] | None:
    """The keys that stand indented below this one, if it has any."""
    return _as_keys(field.annotation)


def entries_of(field: FieldInfo) -> type[Keys] | None:
    """The keys of each entry, if names of the user's choice stand below this one."""
    return next(filter(None, map(_as_keys, get_args(field.annotation))), None)


def _as_keys(annotation: Any) -> type[Keys] | None:
    return annotation if isinstance(annotation, type) and issubclass(annotation, Keys) else None


def _declaration_at(keys: type[Keys], place: Place) -> tuple[type[Keys], FieldInfo | None]:
    """The innermost set of keys on the way to a place, and the key of it that the place is in, if any."""
    field = keys.model_fields.get(place[0]) if place else None
    if field and (section := section_of(field)):
        return _declaration_at(section, place[1:])
    if field and (entry := entries_of(field)) and len(place) > 1:
        return _declaration_at(entry, place[2:])
    return keys, field
