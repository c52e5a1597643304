"""No public name, argument, flag or vector id of a release is lost."""

import pytest
from release.command import load, recorded
from release.record import tolerances
from release.surface import command_surface, losses, parameters, python_surface

import lapspec_exact as lx


@pytest.mark.parametrize("path", recorded("python.json"))
def test_names_attributes_and_arguments_are_kept(path):
    assert losses(load(path), python_surface()) == []


@pytest.mark.parametrize("path", recorded("commands.json"))
def test_commands_and_flags_are_kept(path):
    assert losses(load(path), command_surface()) == []


@pytest.mark.parametrize("path", recorded("ids.json"))
def test_vector_ids_are_kept_and_required_as_before(path):
    current = {vector.id: vector.required for vector in lx.vectors()}
    assert load(path).items() - current.items() == set()


@pytest.mark.parametrize("path", recorded("tolerances.json"))
def test_the_standard_vectors_and_their_tolerances_do_not_move(path):
    assert tolerances() == load(path)


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (lambda a, b=1, new=0, *, c=2, other=0: 0, []),
        (lambda a=0, b=1, c=2: 0, []),
        (lambda a, b=1: 0, ["f: c is gone"]),
        (lambda a, new=0, b=1, *, c=2: 0, ["f: b moved"]),
        (lambda a, *, b=1, c=2: 0, ["f: b became KEYWORD_ONLY"]),
        (lambda a, /, b=1, *, c=2: 0, ["f: a became POSITIONAL_ONLY"]),
        (lambda a, b=3, *, c=2: 0, ["f: b no longer defaults to 1"]),
        (lambda a, b=1, *, c: 0, ["f: c no longer defaults to 2"]),
        (lambda a, b=1, *, c=2, new: 0, ["f: new is new and required"]),
    ],
)
def test_a_signature_may_only_grow(later, expected):
    released = {"f": {"parameters": parameters(lambda a, b=1, *, c=2: 0)}}
    assert losses(released, {"f": {"parameters": parameters(later)}}) == expected


def test_a_lost_name_choice_or_default_is_reported():
    released = {"f": {}, "--time": {"choices": ["a", "b"], "default": "a"}}
    assert losses(released, {"--time": {"choices": ["b", "c"], "default": "b"}}) == [
        "f is gone",
        "--time: a is not in its choices",
        "--time: default was a, and is b",
    ]
