"""Whether a JSON answer still says what the released one said."""

import math
from fractions import Fraction

# Sentences, or lists of them, whose wording is free.
PROSE = {
    *("assumptions", "notes", "read", "reason", "check", "text", "failure"),
    *("statement", "evidence", "title", "paper", "holds_when", "bug", "detail"),
    *("advice", "message"),
}
# Lists that may gain entries.
GROWING = {"checks", "findings", "facts", "claims", "errata", "steps", "flags"}
# The keys of a number with its error, which is compared as a whole.
BALL = {"re", "im", "radius", "standard_error"}
# A radius or a standard error may grow by this factor before the answer counts as weaker.
WIDENING = 10


def differences(old, new, path=""):
    """A sentence for each lost key and each changed value. New keys are free."""
    key = path.rpartition(".")[2]
    if type(old) is not type(new):
        return [f"{path} was {old!r}, and is {new!r}"]
    if key in PROSE:
        if key == "assumptions" and old and not new:
            return [f"{path} are no longer stated"]
        return []
    if isinstance(old, dict):
        return _object_differences(old, new, path)
    if key in GROWING:
        return [
            f"{path} has lost {entry}"
            for entry, kept in zip(old, _kept_in_order(old, new), strict=True)
            if not kept
        ]
    if isinstance(old, list) and len(old) == len(new):
        pairs = enumerate(zip(old, new, strict=True))
        return [line for k, (a, b) in pairs for line in differences(a, b, f"{path}[{k}]")]
    if old == new or (isinstance(old, float) and math.isclose(old, new, rel_tol=1e-6)):
        return []
    return [f"{path} was {old!r}, and is {new!r}"]


def _kept_in_order(old, new):
    remaining = iter(new)
    return [any(not differences(entry, later) for later in remaining) for entry in old]


def _object_differences(old, new, path):
    lost = [f"{path}.{key} is gone" for key in old if key not in new]
    if lost:
        return lost
    found, keys = [], list(old)
    if {"re", "im", "radius"} <= old.keys():
        keys = [key for key in old if key not in BALL]
        if not _is_same_number(old, new):
            found.append(f"{path} was {old}, and is {new}")
    for key in keys:
        found += differences(old[key], new[key], f"{path}.{key}")
    return found


def _is_same_number(old, new):
    """Whether the two discs meet, and the new one is not much wider or without its guarantee."""
    if old["radius"] is not None and new["radius"] is None:
        return False
    before, now = (Fraction(x["radius"] or x["standard_error"]) for x in (old, new))
    squared = sum((Fraction(old[part]) - Fraction(new[part])) ** 2 for part in ("re", "im"))
    if old.get("guarantee") == "none":  # its standard error was no promise, and may be widened
        return squared <= (3 * before) ** 2
    return squared <= (before + now) ** 2 and now <= WIDENING * before
