"""The JSON Schema of ``vectors.json``."""

from lapspec_exact.grading.flags import FLAGS
from lapspec_exact.grading.tolerance import OBSTACLES
from lapspec_exact.grading.vector import MODELS

FORMAT_NAME, VERSIONS = "lapspec-vectors", (1, 2)

Schema = dict[str, object]

_COUNT: Schema = {"type": "integer", "minimum": 1}
_TEXT: Schema = {"type": "string"}


def _object(extras: dict[str, Schema] | None = None, /, **properties: Schema) -> Schema:
    """Every key but the `extras` is required, so MATLAB reads a list as a struct array."""
    closed = {"required": list(properties), "additionalProperties": False}
    return {"type": "object", "properties": properties | (extras or {}), **closed}


def _list(items: Schema, **more: object) -> Schema:
    return {"type": "array", "items": items, **more}


def _text(pattern: str) -> Schema:
    return _TEXT | {"pattern": f"^(?:{pattern})$"}


def _optional(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "null"}]}


def _one_or_several(schema: Schema) -> Schema:
    return {"anyOf": [schema, _list(schema)]}


def _agent(entry: Schema) -> Schema:
    matrix, beta = _list(_list(entry)), {"anyOf": [_list(entry), {"const": "any"}]}
    return _optional(_object({"coupling": matrix}, A=matrix, beta=dict(beta), gamma=_list(entry)))


def schema(version: int) -> Schema:
    fraction, decimal = r"-?[0-9]+(?:/[0-9]+)?", r"-?[0-9]+(?:\.[0-9]+)?(?:e[+-][0-9]+)?"
    bits, identifier = _text("[0-9a-f]{16}"), _text("v[0-9a-f]{11}")
    exact = _text(fraction) if version == 1 else _TEXT
    number: Schema = {"type": "number"}
    positive: Schema = {"type": "number", "exclusiveMinimum": 0}
    time: Schema = {"enum": ["discrete", "continuous"]}
    flag: Schema = {"enum": list(FLAGS)}
    exacts = _list(exact)
    interval = _list(_text(f"{fraction}|{decimal}"), minItems=2, maxItems=2)
    algebraic = {
        **{"re": number, "im": number, "re_bits": bits, "im_bits": bits},
        **{"re_enclosure": interval, "im_enclosure": interval, "minimal_polynomial": exacts},
    }
    cause: Schema = {"enum": ["unobservable", "unexcited", "cancelled", "masked"]}
    case = _object(
        id=identifier,
        name=_TEXT,
        model={"enum": MODELS},
        flags=_list(flag),
        difficulty={"enum": ["easy", "medium", "hard", "beyond"]},
        required={"type": "boolean"},
        obstacle={"enum": [None, *OBSTACLES]},
        system=_object(
            {"scale_and_shift": exacts},
            time=time,
            tau=_optional(_text(rf"{fraction}|log\({fraction}\)")),
            step=_optional(exact),
            agent=_agent(exact),
            M=_list(exacts),
            c=_one_or_several(exacts),
            x0=_one_or_several(exacts),
        ),
        request=_object(
            {"outputs": _COUNT, "runs": _COUNT, "scale_and_shift": _list(number)},
            id=identifier,
            time=time,
            tau=_optional(positive),
            step=_optional(positive),
            agent=_agent(number),
            nodes=_COUNT,
            samples=_list(_one_or_several(number)),
        ),
        samples=_object(
            exact=_list(_optional(exact)),
            decimal=_list(_text(decimal)),
            bits=_list(bits),
            numerator=_one_or_several(exacts),
            denominator=_one_or_several(exacts),
        ),
        rank=_COUNT | {"minimum": 0},
        polynomial=exacts,
        eigenvalues=_list(_object(**algebraic, order=_COUNT, tolerance=positive)),
        hidden=_list(_object(**algebraic, multiplicity=_COUNT, cause=cause)),
    )
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"{FORMAT_NAME} {version}",
        **_object(
            format={"const": FORMAT_NAME},
            version={"const": version},
            flags=_list(_object(name=flag, when=_TEXT, catches=_TEXT)),
            cases=_list(case),
        ),
    }
