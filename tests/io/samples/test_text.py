import gzip
import io
import itertools
import json
import pickle
import random
import subprocess
import sys
import tracemalloc
import warnings
from fractions import Fraction

import pytest

from lapspec_exact.io.samples import read_samples
from lapspec_exact.support.errors import InputError, InputWarning, LimitError
from lapspec_exact.support.limits import Limits

Y = ("2.5130", "-0.6684", "1366.4180", "0.1100", "0.0926", "7.0000")
T = ("0.00", "0.25", "0.50", "0.75", "1.00", "1.25")
TAU = Fraction(1, 4)


def lines(*rows, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(Y),
        "\n\n".join(Y),
        " ".join(Y),
        ",".join(Y),
        ";".join(Y).replace(".", ","),
        "\n".join(Y).replace(".", ","),
        "\n".join(Y).replace("-", "\N{MINUS SIGN}"),
        "# a comment\n% another\n" + "\n".join(f"{y}  # a note" for y in Y),
        "Run 3, second day\n\nvoltage\n" + "\n".join(Y),
        "y =\n\n   " + "\n   ".join(Y) + "\n\n",
        "\n".join(f'"{y}"' for y in Y),
        "y," + ",".join(Y),
        f"y = [{'; '.join(Y)}];",
        f"array([{', '.join(Y[:2])},\n {', '.join(Y[2:4])},\n {', '.join(Y[4:])}])",
        f"{{{', '.join(Y)}}}",
        f"[{', '.join(Y)}]",
        json.dumps(Y),
        f"[1] {' '.join(Y[:3])}\n[4] {' '.join(Y[3:])}\n",
        "y =\nColumns 1 through 3\n {} {} {}\n\nColumns 4 through 6\n {} {} {}".format(*Y),
        "```json\n" + json.dumps({"y": Y}) + "\n```\n",
        "// a note\n" + json.dumps({"y": Y}),
        ",0,1,2,3,4,5\n0," + ",".join(Y),
        json.dumps({"gain": 2, "y": Y}),
        json.dumps([{"0": y} for y in Y]),
        json.dumps({"0": dict(enumerate(Y))}),
        json.dumps({"columns": [0], "data": [[y] for y in Y]}),
    ],
)
def test_a_series_keeps_its_digits_however_it_is_saved(save, text):
    file = read_samples(save(text))
    assert (file.values, file.spacing) == (Y, None)


@pytest.mark.parametrize("delimiter", [",", ", ", ";", "\t", " ", "    ", "|"])
@pytest.mark.parametrize("header", [None, ("t", "y"), ("x", "signal"), ("Zeit", "U")])
def test_a_time_column_is_found_in_either_position(save, delimiter, header):
    rows = [header] * bool(header) + list(zip(T, Y, strict=True))
    marks = "." if "," in delimiter else ".,"
    for order, mark, title in itertools.product((1, -1), marks, ("", "Decay of run 7\n\n")):
        text = title + lines(*(row[::order] for row in rows), delimiter=delimiter)
        file = read_samples(save(text.replace(".", mark)))
        assert (file.values, file.spacing, file.spacing_is_index) == (Y, TAU, False), text


@pytest.mark.parametrize(
    "text",
    [
        lines(T, Y),
        lines(("t", *T), ("y", *Y)),
        ",t,y\n" + lines(*zip("012345", T, Y, strict=True)),
        '"t" "y"\n' + lines(*zip([f'"{k}"' for k in "123456"], T, Y, strict=True), delimiter=" "),
        "sep=;\ntime;y\ns;V\n" + lines(*zip(T, Y, strict=True), delimiter=";"),
        "# t y\n" + lines(*zip(T, Y, strict=True), delimiter=" "),
        lines(*((f"2024-05-01T10:00:0{t}", y) for t, y in zip(T, Y, strict=True))),
        "np.array([\n" + "".join(f"  [{t}, {y}],\n" for t, y in zip(T, Y, strict=True)) + "])",
        "[[" + "]\n [".join(map(" ".join, zip(T, Y, strict=True))) + "]]",
        "frame\ttime\ty\n" + "".join(f"a|{k}\t{T[k]}\t{Y[k]}\n" for k in range(6)),
        "t,y\n" + "".join(f"{T[k]},{Y[k]}\n" for k in (0, 1, 1, 2, 3, 4, 5, 5)),
        "".join(f"2024-05-01 10:00:0{T[k]}, run {k}, {Y[k]}\n" for k in range(6)),
        "note,t,y\n" + lines(*zip(["start", *[""] * 5], T, Y, strict=True)),
        "Device,X1\nPoints,6\n\n" + lines(*zip(T, Y, strict=True)),
        f"d = [{'; '.join(map(' '.join, zip(T, Y, strict=True)))}];",
        '"#","t","y"\n' + lines(*zip("123456", T, Y, strict=True)),
        json.dumps({"run": {"id": 1}, "data": [{"t": T[k], "v": Y[k]} for k in range(6)]}),
        "```\nt,y\n" + lines(*zip(T, Y, strict=True)) + "```\n",
        lines(*((f"01.05.2024 10:00:0{t}", y) for t, y in zip(T, Y, strict=True))),
        "Sample Interval\n0.25\nCH1\n" + "\n".join(Y),
        "# Sample Interval\n# 0.25\nCH1\n" + "\n".join(Y),
        "Horizontal Units,ms\nSample Interval,250\nCH1\n" + "\n".join(Y),
        '"HResolution",2.5E-01\n"HUnit","s"\n' + "".join(f",{y}\n" for y in Y),
        "Channels\t1\nIncrement\t0.25\nX\tU\n" + "".join(f"\t{y}\n" for y in Y),
        json.dumps({"t": T, "y": Y}),
        json.dumps(list(zip(T, Y, strict=True))),
        json.dumps({"columns": ["y"], "index": T, "data": [[y] for y in Y]}),
        "\n".join(json.dumps({"t": t, "y": y}) for t, y in zip(T, Y, strict=True)),
    ],
)
def test_other_layouts_with_times(save, text):
    file = read_samples(save(text))
    assert (file.values, file.spacing) == (Y, TAU)


def test_data_below_a_long_preamble_with_numbers_of_its_own(save):
    preamble = (
        "Reference data set\nData  (lines 12 to 17)\n\nf(x) = 0.09*exp(-x)\n     + 1.5*exp(-5*x).\n"
        "  6 Observations\n  b1 =   1.2   0.5   9.51E-02  5.33E-11\nDegrees of Freedom:   4\n\n"
        "Data:   y     x\n"
    )
    file = read_samples(save(preamble + lines(*zip(Y, T, strict=True), delimiter="  ")))
    assert (file.values, file.spacing) == (Y, TAU)
    assert file.description == "6 values from column 1 (y); column 2 (x) steps by 1/4"


def test_fortran_exponents(save):
    assert read_samples(save(" 0.150D+01\n-0.250d-03\n")).values == ("0.150e+01", "-0.250e-03")


def test_one_clear_decimal_comma_settles_the_rest_of_the_table(save):
    assert read_samples(save("0\t3,512\n0,1\t4,200\n0,2\t4,682\n")).values[0] == "3.512"


def test_an_index_is_told_from_a_time(save):
    counted, timed = (read_samples(save(f"{name},y\n1,8\n2,4\n3,2\n")) for name in "kt")
    assert (counted.spacing, counted.start, counted.spacing_is_index) == (1, 1, True)
    assert (timed.spacing, timed.start, timed.spacing_is_index) == (1, 1, False)


@pytest.mark.parametrize(
    ("times", "step", "rounded"),
    [
        ([repr(k * 0.1) for k in range(50)], Fraction(1, 10), False),
        ([repr(t) for t in itertools.accumulate([0.01] * 500)], Fraction(1, 100), False),
        ([f"{k / 30:.4f}" for k in range(50)], Fraction(1, 30), True),
        ([f"{k / 7:g}" for k in range(100)], Fraction(1, 7), True),
    ],
)
def test_the_step_is_recovered_from_rounded_times(save, times, step, rounded):
    rows = [(t, f"{0.9**k:.6e}") for k, t in enumerate(times)]
    file = read_samples(save(lines(*rows)))
    assert (file.spacing, file.spacing_is_rounded) == (step, rounded)
    del rows[20]
    file = read_samples(save(lines(*rows)))
    assert (file.spacing, file.times) == (None, tuple(t for t, _ in rows))


def test_a_column_is_chosen_by_name_or_number(save, refusal):
    path = save("t,left (V),right\n0,5,7\n1,3,1\n2,2,9\n")
    assert "column 2 (left (V)), column 3 (right); choose with column=…" in refusal(
        read_samples, path
    )
    for column in ("left (V)", "LEFT", 2, "2"):
        assert read_samples(path, column=column).values == ("5", "3", "2")
    assert read_samples(path, column="right").values == ("7", "1", "9")
    for column in ("middle", 0, 4):
        assert "there is no column" in refusal(read_samples, path, column=column)
    assert "there is no column 2" in refusal(read_samples, save("1\n2\n"), column=2)


def test_times_joined_to_samples_are_refused_unless_the_column_is_named(save, refusal):
    for values, delimiter in itertools.product((T + Y, Y + T), "\n "):
        path = save(delimiter.join(values))
        assert "joined end to end" in refusal(read_samples, path)
        assert read_samples(path, column=1).values == values
    ramp = tuple(f"{k / 4}" for k in range(12))
    assert read_samples(save("\n".join(ramp))).values == ramp


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("# nothing\n", "no samples"),
        ("t,y\n", "no numbers"),
        ("t,y\n0,1\n1,2\n1,4\n", "does not rise: it goes from '1' to '1' at line 4"),
        ("k,y\n0,1\n1,2\n3,4\n", "could be in any of"),
        ("t,y\n2,1\n1,2\n0,4\n", "runs backwards"),
        ("t,y\n0,1\n1,\n2,4\n", "line 3, column 2 (y), is empty"),
        ("t\n0.0\n0.5\n1.0\n", "look like times"),
        ("t,y\n0.0,\n0.5,\n1.0,\n", "look like times"),
        ("1\n2\n\n4\n", "line 3 holds no sample"),
        ("1\n#2\n4\n", "line 2 holds no sample"),
        ("1,,2,3", "entry 2 of the row is empty"),
        ("1.5\nNaN\n2.5\n", "line 2 has 'NaN'"),
        ("1.5\n2.5\n#DIV/0!\n", "line 3 has '#DIV/0!'"),
        ("1\n1/0\n", "zero denominator"),
        ("1,024\n512\n256\n", "decimals or thousands"),
        ("0;1,5\n1;2.5\n2;7\n", "one decimal mark"),
        ("1 500\n2 000\n7 250\n", "thousands separator"),
        (lines(T * 2, Y * 2, Y * 2), "12 columns but only 3 rows"),
        ("y: 1, 2, 3, 5", "joins a label to a number"),
        ("0.5 0.25 0.125\n0.06 0.03 0.01\n0.007\n", "line 3 has '0.007': 1 field"),
        ("y =\n  1.0e+03 *\n  1.5\n  1.2\n", "line 2"),
        ("[1, null, 3]", "entry 2 has 'null'"),
        ('{"t": [0, 1, 2], "y": [1, 2]}', "differ in shape"),
        ('{"a": {"y": [1, 2]}, "b": {"y": [3, 5]}}', "two lists are called 'y'"),
        ('{"y": [1, 2', "not valid JSON"),
        ('{"format": "lapspec-certificate", "polynomial": [1, 2]}', "not samples"),
        ("# Created by Octave\n# type: double_range\n0 7 1\n", "save with '-v7'"),
    ],
)
def test_a_refusal_names_its_cause(save, refusal, text, cause):
    assert cause in refusal(read_samples, save(text))


@pytest.mark.parametrize(
    "first",
    ["NaN", "1.5x", "l.5", "(1.5)", "1.5+2i", "1.0-100", "１．５", "½", "exp(2)", "10^-3", "#N/A"],
)
def test_a_damaged_first_sample_is_not_taken_for_a_header(save, refusal, first):
    assert "line 1 has" in refusal(read_samples, save(f"{first}\n2.5\n3.5\n"))


@pytest.mark.parametrize(
    ("text", "doubt", "first"),
    [
        ("0\n" + "\n".join(Y), "if it is a header", "0"),
        ("6\n" + "\n".join(Y), "if it is a header", "6"),
        ('y\n""\n2.5\n3.5\n', "gap above line 3", "2.5"),
        ("y\nabout 1.5\n2.5\n3.5\n", "part of the header", "2.5"),
        ("12,5\n6,25\n3,125\n", "is one number", "12.5"),
        ("1,5\n2,7\n3,25\n", "is two numbers", "5"),
        ("2.5\n3.5\n\nEnd of run\n", "is not read", "2.5"),
        ("01/02/2020,1\n02/02/2020,5\n04/02/2020,3\n", "looks like timing", "1"),
        ("8,4,2,\n1,7\n", "one list", "8"),
        ("y\n2.5\n3.5\n1.0\nTotal,7.0\n", "is not read", "2.5"),
    ],
)
def test_a_doubtful_reading_comes_with_a_warning(save, text, doubt, first):
    with pytest.warns(InputWarning, match=doubt):
        assert read_samples(save(text)).values[0] == first


def test_random_layouts_are_never_misread_in_silence(save):
    rng, read = random.Random(0), 0
    for _ in range(600):
        size, style = rng.choice([2, 3, 6, 20]), rng.choice([".3f", ".6g", ".4e", ".0f", ""])
        level, decay = rng.uniform(-50, 50), rng.uniform(-900, 900)
        values = [format(level + decay * 0.7**k, style) for k in range(size)]
        tau = rng.choice([None, Fraction(1), Fraction(2), Fraction(1, 10)])
        columns = [["y", *values]]
        if tau:
            columns.insert(rng.randrange(2), ["t", *(f"{float(k * tau):g}" for k in range(size))])
        if rng.random() < 0.5:
            columns = [column[1:] for column in columns]
        delimiter = rng.choice(",;\t ")
        rows = columns if rng.random() < 0.2 else zip(*columns, strict=True)
        text = rng.choice(["", "Run 3, day 2\n", "# note\n"]) + lines(*rows, delimiter=delimiter)
        if delimiter != "," and rng.random() < 0.4:
            text = text.replace(".", ",")
        try:
            file = read_samples(save(text))
        except (InputError, InputWarning):
            continue
        assert (list(file.values), file.spacing) == (values, tau), text
        read += 1
    assert read > 480


def test_damage_to_a_file_is_an_input_error_or_nothing(save):
    rng, refused = random.Random(0), 0
    originals = [lines(("t", "y"), *zip(T, Y, strict=True)), json.dumps({"t": T, "y": Y})]
    for _ in range(600):
        text = rng.choice(originals)
        for _ in range(3):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice('\n,;"[]{}#/0- ') + text[at + rng.choice([0, 1, 9]) :]
        with warnings.catch_warnings(action="ignore"):
            try:
                read_samples(save(text))
            except InputError:
                refused += 1
    assert refused > 300


EXACT = ("0", "-3", "22/7", "9" * 5000 + "/" + "7" * 5000)


@pytest.mark.parametrize("values", [EXACT, ("0", "0.50", "0.25", "0.125", "1.0e-9"), ("1",)])
def test_the_samples_that_lapspec_writes(save, values):
    text = "# lapspec-samples 1\n# τ = 1/2, observed at 0, 1, 3\n# 12\n" + "\n".join(values) + "\n"
    record = {"format": "lapspec-samples", "version": 1, "observe": [0, 1], "samples": values}
    for content in (text, text.replace("\n", "\r\n"), text.encode("utf-16"), json.dumps(record)):
        assert read_samples(save(content)).values == values


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# lapspec-samples 9\n1\n2\n", "version 9 of lapspec-samples"),
        ("# lapspec-samples 10\n1\n2\n", "version 10 of lapspec-samples"),
        ('{"format": "lapspec-samples", "version": 9, "samples": [1]}', "upgrade"),
        ('{"format": "lapspec-samples", "samples": [1]}', "version number"),
        ("# lapspec-samples 1\n", "no samples"),
        ("# lapspec-samples 1\n1\n2\n" * 2, "second record of samples starts at line 4"),
    ],
)
def test_a_later_version_or_a_second_record_is_refused(save, refusal, text, cause):
    assert cause in refusal(read_samples, save(text))


@pytest.mark.parametrize("values", [("1", "1/2", "1/4"), ("1", "1/2", "0.25", "1/8")])
def test_standard_input(monkeypatch, values):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("\n".join(values).encode())))
    assert read_samples("-").values == values


def test_a_missing_file_or_a_folder(tmp_path, refusal):
    assert "cannot read" in refusal(read_samples, tmp_path / "absent")
    assert "cannot read" in refusal(read_samples, tmp_path)


@pytest.mark.parametrize(
    "text", ["1\n1e999999999\n", "0 1\n1 1e-999999999\n2 3\n", "[1, 1e999999999]", "1D999999999"]
)
def test_a_huge_exponent_is_refused(save, text):
    with pytest.raises(LimitError, match="999,999,999, past the limit"):
        read_samples(save(text))


@pytest.mark.parametrize(
    ("limit", "size", "text"),
    [
        ("samples", 3, "1\n2\n4\n"),
        ("samples", 3, "1.5 2.5 4.5"),
        ("digits", 5, "1\n12345\n"),
        ("exponent", 30, "1\n1e30\n"),
        ("nesting", 2, '{"y": [1, 2]}'),
    ],
)
def test_each_limit_is_sharp_and_can_be_raised(save, limit, size, text):
    with Limits(**{limit: size - 1}), pytest.raises(LimitError, match=rf"Limits\({limit}=N"):
        read_samples(save(text))
    with Limits(**{limit: size}):
        assert len(read_samples(save(text)).values) > 1


@pytest.mark.parametrize("separator", ["\n", "\n\n", " ", ";"])
def test_a_rough_count_refuses_only_far_too_many_samples(save, separator):
    path = save(separator.join(f"{k % 7},05" for k in range(3000)))
    with Limits(samples=1000), pytest.raises(LimitError, match="count of the samples is 3,000"):
        read_samples(path)
    with Limits(samples=3000):
        assert len(read_samples(path)) == 3000


def test_a_hundred_thousand_samples(save):
    values = tuple(f"{0.9999**k:.8e}" for k in range(100_000))
    text = lines(("t", "y"), *((f"{k / 1000:.3f}", y) for k, y in enumerate(values)))
    file = read_samples(save(text))
    assert (file.values, file.spacing) == (values, Fraction(1, 1000))
    assert len(repr(file)) < 100
    assert pickle.loads(pickle.dumps(file)) == file


def test_long_fractions_are_held_in_memory_only_once(save):
    path = save("# lapspec-samples 1\n" + f"{'3' * 50_000}/{'7' * 50_000}\n" * 100)
    tracemalloc.start()
    try:
        assert len(read_samples(path).values) == 100
        assert tracemalloc.get_traced_memory()[1] < 1.2 * path.stat().st_size
    finally:
        tracemalloc.stop()


def test_reading_text_loads_no_heavy_library(save):
    program = (
        "import sys; from lapspec_exact.io.samples import read_samples;"
        "print([len(read_samples(path).values) for path in sys.argv[1:]],"
        " {'numpy', 'networkx', 'sympy', 'scipy', 'openpyxl'} & set(sys.modules))"
    )
    paths = save("1\n1/2\n", "exact"), save(lines(*zip(T, Y, strict=True)), "table")
    assert subprocess.check_output([sys.executable, "-c", program, *paths]) == b"[2, 6] set()\n"


def test_a_compressed_file(save):
    text = '# lapspec-samples 1\n# model: {"time": "discrete"}\n1\n1/2\n'
    assert read_samples(save(gzip.compress(text.encode()))) == read_samples(save(text))
