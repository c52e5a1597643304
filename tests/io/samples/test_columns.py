"""Several channels, and variables that have nothing to do with the samples."""

import io
import json
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from scipy.io import savemat
from terminal import lapspec

from lapspec_exact.io.samples import read_samples
from lapspec_exact.support.errors import InputError, InputWarning

T = np.arange(6) / 4
X = np.c_[np.exp(-T), np.cos(3 * T), 1 / (1 + T)]
CHANNELS = tuple(map(tuple, X.T))


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def text(*columns, header=""):
    return written(np.savetxt, np.column_stack(columns), delimiter=",", header=header, comments="")


def numbers(file):
    return tuple(tuple(map(float, channel)) for channel in file.channels)


@pytest.mark.parametrize(
    ("content", "timed"),
    [
        (text(T, X, header="t,a,b,c"), True),
        (text(X, T), True),
        (text(range(6), T, X), True),
        (text(T, X[:, 0], T, X[:, 1:]), True),
        (text(X), False),
        (written(np.save, X), False),
        (written(np.save, np.c_[T, X]), True),
        (written(np.savez, t=T, y=X.T), True),
        (written(savemat, {"tout": T, "yout": X, "x0": [1, 2]}), True),
        (json.dumps(X.tolist()), False),
        (json.dumps({"t": list(T), "x": X.tolist()}), True),
    ],
    ids=range(11),
)
def test_all_columns_but_the_times(save, content, timed):
    file = read_samples(save(content), column="all")
    assert (numbers(file), file.spacing) == (CHANNELS, Fraction(1, 4) if timed else None)
    assert np.array(file.values, float).tolist() == X.tolist()


def test_columns_come_in_the_order_asked(save, refusal):
    path = save(text(T, X, header="t,a,b,c"))
    file = read_samples(path, column=["c", 2])
    assert (file.names, numbers(file)) == (("c", "a"), CHANNELS[::-2])
    assert read_samples(path, column=["b"]) == read_samples(path, column="b")
    assert "column='all'" in refusal(read_samples, path)
    assert "twice" in refusal(read_samples, path, column=["a", 2])
    assert "other columns" in refusal(read_samples, path, column=["a", "all"])


def test_a_column_called_all_is_that_column(save):
    assert read_samples(save("t,all,b\n0,5,1\n1,3,9\n2,2,4\n"), column="all").names == ("all",)


def test_a_matrix_chosen_by_name_keeps_its_times(save):
    for times in ("t", "clock"):
        path = save(written(savemat, {times: T, "x": X, "L": np.eye(3)}))
        file = read_samples(path, column="x")
        assert (numbers(file), file.spacing) == (CHANNELS, Fraction(1, 4))
        assert numbers(read_samples(path, column=["x", 2])) == CHANNELS[1:2]


def test_times_of_another_length_are_not_dropped_unseen(save, refusal):
    path = save(written(np.savez, t=T[:4], y=X[:, 0]))
    assert "differ in shape" in refusal(read_samples, path)
    with pytest.warns(InputWarning, match="'t' has another length"):
        assert read_samples(path, column="y").times is None


@pytest.mark.parametrize("column", ["all", [1, 2]])
def test_a_table_wider_than_long_is_refused(save, refusal, column):
    for content in (text(X.T), written(np.save, X.T), json.dumps(X.T.tolist())):
        assert "transpose" in refusal(read_samples, save(content), column=column)


def test_unrelated_variables_do_no_harm(save):
    others = {
        "poles": np.array([1j, -1j]),
        "cube": np.ones((2, 2, 2)),
        "mask": np.array([True, False]),
        "options": {"solver": "ode45"},
        "x0": [1.0, 2.0],
        "A": np.eye(3),
        "huge": np.zeros(10**6 + 1, "i1"),
    }
    mat = written(savemat, {"t": T, "y": X[:, 0], "S": scipy.sparse.eye(3), **others})
    for content in (mat, written(np.savez, t=T, y=X[:, 0], **others)):
        file = read_samples(save(content))
        assert (numbers(file), file.spacing) == (CHANNELS[:1], Fraction(1, 4))


def test_a_variable_that_cannot_be_read_may_be_the_samples(save, refusal):
    assert "complex" in refusal(read_samples, save(written(np.savez, y=T + 1j, x0=[1, 5])))
    with pytest.warns(InputWarning, match="not searched for samples, 'z'"):
        read_samples(save(written(np.savez, z=np.ones((2, 2, 2)), x0=[1, 5])))


@pytest.mark.parametrize("form", ["{}+{}i", " ({}-{}j)", "{} + {}i", "{} - {}im"])
@pytest.mark.parametrize("layout", ["{y}", "{t},{y}", "{t} {y}"])
@pytest.mark.parametrize("column", [None, "all"])
def test_complex_samples_are_refused_as_such(save, form, layout, column):
    rows = (layout.format(t=t, y=form.format(*abs(x))) for t, x in zip(T, X, strict=True))
    with pytest.raises(InputError) as caught:
        read_samples(save("\n".join(rows)), column=column)
    assert caught.value.code == "complex_samples"


def test_several_outputs_as_lapspec_writes_them(save, refusal):
    rows = [["0", "1/2", "7"], ["1", "-3", "100"]]  # a count, and wider than long
    head = '# lapspec-samples 2\n# τ = 1/2\n# channels: ["t", "a, b", "c"]\n'
    record = {"format": "lapspec-samples", "version": 2, "channel_names": ["t", "a, b", "c"]}
    body = "".join(", ".join(row) + "\n" for row in rows)
    for content in (head + body, json.dumps(record | {"samples": rows})):
        file = read_samples(save(content))
        assert (file.values, file.names) == (tuple(map(tuple, rows)), ("t", "a, b", "c"))
        assert file.spacing is None
        assert read_samples(save(content), column="c").values == ("7", "100")
    assert "row 3 has 2 entries" in refusal(read_samples, save(head + body + "2, 5"))


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_what_simulate_writes_reads_back_whole(save, form):
    options = ["--matrix=adjacency", "--x0=1,0,0", "--output=0", "--output=1,2"]
    file = read_samples(save(lapspec("simulate", "path:3", *options, *form).out))
    G = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    walks = np.array([np.linalg.matrix_power(G, k)[0] for k in range(6)])
    assert numbers(file) == (tuple(walks[:, 0]), tuple(walks[:, 1] + walks[:, 2]))


def test_a_dead_channel_is_left_out_with_a_warning(save):
    with pytest.warns(InputWarning, match="column 2 is left out"):
        assert numbers(read_samples(save(text(T, T * np.nan, X)), column="all")) == CHANNELS


@pytest.mark.parametrize("names", ["N,S,E", "n0,n1,n2", "I1,T,k", "T1,T2,step", "t_in,row,time_x"])
def test_no_name_drops_a_channel(save, names):
    file = read_samples(save(text(T, X, header=f"time,{names}")), column="all")
    assert (numbers(file), file.names) == (CHANNELS, tuple(names.split(",")))


def test_a_stated_time_column_wins_and_is_no_guess(save):
    path = save(text(T, T**2, X[:, 0], header="t,x,y"))
    guessed = read_samples(path, column="y")
    assert guessed.assumptions == ("column 1 (t) holds the times (if not, give time_column=…)",)
    for stated in ("x", 2, "2"):
        file = read_samples(path, column="y", time_column=stated)
        assert (list(map(float, file.times)), file.assumptions) == (list(T**2), ())
    untimed = read_samples(path, column="all", time_column="none")
    assert (untimed.times, untimed.names) == (None, ("t", "x", "y"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"column": "y"}, "could be in column 1 (t) or in column 2 (x); choose with time_column"),
        ({"column": "y", "time_column": "y"}, "chosen twice"),
        ({"column": "x", "time_column": "y"}, "column 3 (y) runs backwards"),
        ({"column": "y", "time_column": 4}, "there is no column 4"),
        ({"column": "y", "time_column": 0}, "there is no column 0"),
    ],
)
def test_times_that_are_in_doubt_or_impossible_are_refused(save, refusal, options, cause):
    path = save(text(T**2, T, X[:, 0], header="t,x,y"))
    assert cause in refusal(read_samples, path, **options)


@pytest.mark.parametrize(
    "content",
    [
        text(X.T),
        written(np.save, X.T),
        text(range(3), X.T, header=",0,1,2,3,4,5"),
        "".join(f"agent {k},{','.join(map(str, row))}\n" for k, row in enumerate(X.T)),
    ],
    ids=["text", "npy", "pandas", "labelled"],
)
def test_agents_in_rows_are_read_only_as_the_user_says(save, refusal, content):
    path = save(content)
    assert "transpose=True" in refusal(read_samples, path, column=1)
    assert numbers(read_samples(path, column="all", transpose=True)) == CHANNELS
    assert len(read_samples(path, column=2, transpose=False, time_column="none")) == 3


def test_a_guess_at_the_way_that_time_runs_is_stated(save):
    down, along = read_samples(save(text(X)), column=1), read_samples(save(text(X[:, :1].T)))
    assert down.assumptions == ("time runs down the rows (if not, give transpose=True)",)
    assert along.assumptions == ("time runs along the rows (if not, give transpose=False)",)
