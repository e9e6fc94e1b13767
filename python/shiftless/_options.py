"""The options that are words."""

from collections.abc import Sequence
from typing import Literal, get_args

# In the order of the library's own enumerations.
SelfCheck = Literal["as_needed", "every_evaluation", "never", "first_evaluation"]
Precision = Literal["mixed", "double"]
SELF_CHECKS, PRECISIONS = get_args(SelfCheck), get_args(Precision)


_OTHER_NAMES = {"first_evaluation": "as_needed"}


def index_of(name: str, value: str, choices: Sequence[str]) -> int:
    if value not in choices:
        raise ValueError(f"shiftless: {name} is {value!r}, but must be one of {', '.join(choices)}")
    return choices.index(_OTHER_NAMES.get(value, value))
