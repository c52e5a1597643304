"""What must hold of any file, on seeded random ones. The true spectra come from closed forms."""

import contextlib
import math
import random
import warnings
from fractions import Fraction

import networkx as nx
import pytest
from terminal import lapspec

import lapspec_exact as lx

RATES = (0, 1, 3)
NAMES = ["t", "T", "time", "N", "k", "I1", "n0", "y", "x", "dt", "fs", "step", "value", "T1"]


def decay(t, weights=(2, 1.5, 1)):
    return sum(w * math.exp(-rate * t) for w, rate in zip(weights, RATES, strict=True))


def csv(columns, names=()):
    rows = [names] * bool(names) + list(zip(*columns, strict=True))
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def random_columns(rng, count=10):
    """Times of some kind, and two channels."""
    step = rng.choice([0.5, 1 / 3, 0.1237])
    times = rng.choice(
        [
            [k * step for k in range(count)],
            [k * step for k in range(count + 1) if k != 4],
            [step * k**1.3 for k in range(count)],
        ]
    )
    style, weights = rng.choice([".3f", ".6g", ""]), [(2, 1.5, 1), (3, -1, -0.5)]
    channels = [[f"{decay(t, w):.9f}" for t in times] for w in weights]
    return [[format(t, style) for t in times], *channels]


def numbers(answer):
    return answer["status"], answer["rank"], answer["eigenvalues"]


@pytest.mark.parametrize("seed", range(16))
def test_the_command_line_and_python_agree(save, seed):
    rng = random.Random(seed)
    columns, reading, flags = random_columns(rng), {}, []
    if rng.random() < 0.25:
        path, reading["transpose"] = save(csv(zip(*columns, strict=True))), True
        flags.append("--transpose")
    else:
        path = save(csv(columns, rng.choice([(), ("t", "a", "b"), ("x", "N", "T")])))
    reading["column"] = rng.choice([2, 3, "all"])
    reading["time_column"] = rng.choice([None, None, 1, "none"])
    model, words = rng.choice(
        [
            (lx.Continuous(), "--time continuous"),
            (lx.Continuous(), "--time continuous"),
            (lx.Continuous(1), "--time continuous --tau 1"),
            (lx.Discrete(), ""),
        ]
    )
    stop = rng.choice([None, 7])
    for flag, value in (
        ("column", reading["column"]),
        ("time-column", reading["time_column"]),
        ("to", stop),
    ):
        flags += [f"--{flag}", value] * (value is not None)
    printed = lapspec("estimate", path, *flags, *words.split(), "--json").json
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            found = lx.estimate(lx.read_samples(path, **reading), model, stop=stop)
        except lx.InputError as error:
            assert printed["error"]["code"] == error.code
            return
    assert numbers(printed) == numbers(found.as_dict())
    assert (printed["model"], printed["note_codes"]) == (found.model.as_dict(), found.note_codes)
    assert len(printed["assumptions"]) == len(found.assumptions)
    assert [w["code"] for w in printed.get("warnings", [])] == [w.message.code for w in caught]


def simulated(rng):
    """What simulate writes for the adjacency matrix of a path, and its outputs by matrix powers."""
    size, count = rng.choice([2, 3]), rng.choice([1, 2, 3, 6])
    state = [rng.randrange(-20, 99) for _ in range(size)]
    outputs = [rng.randrange(size) for _ in range(rng.choice([1, 1, 2, 4, 7]))]
    form = rng.choice([[], [], ["--json"], ["--digits", 12]])
    flags = [f"--x0={','.join(map(str, state))}", *(f"--output={node}" for node in outputs), *form]
    result = lapspec("simulate", f"path:{size}", "--matrix=adjacency", "--samples", count, *flags)
    matrix, rows = nx.to_numpy_array(nx.path_graph(size), dtype=int), []
    for _ in range(count):
        rows.append([state[node] for node in outputs])
        state = (matrix @ state).tolist()
    return result.out, size, [list(series) for series in zip(*rows, strict=True)]


@pytest.mark.parametrize("seed", range(30))
def test_what_simulate_writes_reads_back_and_no_cut_changes_a_sample(save, seed):
    text, size, channels = simulated(random.Random(seed))
    file = lx.read_samples(save(text))
    assert [list(map(Fraction, series)) for series in file.channels] == channels
    found = lx.estimate(file, nodes=size)
    assert (found.samples, found.channels) == (len(channels[0]), len(channels))
    if found.status == "proved":
        spectrum = [2 * math.cos(math.pi * k / (size + 1)) for k in range(1, size + 1)]
        assert all(min(abs(float(x) - true) for true in spectrum) < 1e-9 for x in found.eigenvalues)
    data = text.rstrip().encode()
    for end in range(len(data)) if seed < 12 else ():
        recording = warnings.catch_warnings(record=True, action="always")
        with recording as caught, contextlib.suppress(lx.InputError):
            cut = lx.read_samples(save(data[:end]))
            assert cut.channels == tuple(series[: len(cut)] for series in file.channels)
            assert [w.message.code for w in caught] == ["cut_short"]


@pytest.mark.parametrize("seed", range(12))
def test_with_the_columns_stated_their_names_change_no_number(save, seed):
    warnings.simplefilter("ignore", lx.InputWarning)
    rng = random.Random(seed)
    columns, order = [*random_columns(rng), ["0.25"] * 10], rng.sample(range(4), 4)
    place = [order.index(k) + 1 for k in range(4)]
    stated = {
        "column": rng.choice([place[1], place[1:3]]),
        "time_column": rng.choice([place[0], "none"]),
    }
    model, answers = rng.choice([lx.Continuous(), lx.Continuous("1/2")]), []
    for names in ((), rng.sample(NAMES, 4), rng.sample(NAMES, 4), rng.sample(NAMES, 4)):
        file = lx.read_samples(save(csv([columns[k] for k in order], names)), **stated)
        found = lx.estimate(file, model)
        answers.append((found.model, numbers(found.as_dict())))
    assert answers == answers[:1] * 4


def test_shifting_or_jittering_the_times_never_makes_a_proved_radius_miss(save):
    warnings.simplefilter("ignore", lx.InputWarning)
    rng, proved = random.Random(0), 0
    for _ in range(24):
        origin, places = rng.choice([0, 1000, 1_700_000_000]), rng.choice([4, 6, 7, 9])
        step = Fraction(rng.choice(["1/2", "1/3", "0.3", "0.5000001"]))
        jitter, count = rng.choice([0, 1, 1, 30]), rng.choice([6, 6, 7, 12])
        ticks = [round(k * step * 10**places) + rng.randint(0, jitter) for k in range(count)]
        times = [Fraction(tick, 10**places) for tick in ticks]
        values = [repr(decay(float(time))) for time in times]
        written = [f"{origin + tick // 10**places}.{tick % 10**places:0{places}}" for tick in ticks]
        file = lx.read_samples(save(csv([written, values], ("t", "y"))))
        for samples, given in (file, None), (values, [origin + time for time in times]):
            with contextlib.suppress(lx.InputError):
                found = lx.estimate(samples, lx.Continuous(), 3, times=given)
                for value, rate in zip(found.eigenvalues, RATES, strict=False):
                    if value.guarantee == "proved":
                        proved += 1
                        assert abs(complex(value) - rate) <= value.radius, written
    assert proved > 30
