import numpy as np
import pytest

import bspm
from bspm.model.errors import InputError, MissingOptionError
from tests.devices.samples import LABELS, RATE_HZ, noted, signal, text_of, timed_text

UV = signal()
TEXT = timed_text(UV)
CZECH = TEXT.replace(",", ";").replace(".", ",").replace("time", "čas").replace("uV", "µV")
GIVEN = {"rate_hz": RATE_HZ, "unit": "uV"}


def with_line(number, line):
    lines = TEXT.splitlines()
    lines[number - 1] = line
    return "\n".join(lines) + "\n"


def by_rows(labels):
    return "".join(f"{label}," + text_of(row[:, None]) for label, row in zip(labels, UV, strict=True))


SAME = {
    "plain": (TEXT, "utf-8"),
    "byte-order mark": (TEXT, "utf-8-sig"),
    "utf-16": (TEXT.replace(",", "\t"), "utf-16"),
    "utf-16 without its mark": (TEXT, "utf-16-be"),
    "czech": ("Měření č. 5\n\n" + CZECH, "cp1250"),
    "windows line ends": (TEXT.replace("\n", "\r\n"), "utf-8"),
    "old mac line ends": (TEXT.replace("\n", "\r"), "utf-8"),
    "no last line end": (TEXT.rstrip(), "utf-8"),
    "spaces": (TEXT.replace(",", "   "), "utf-8"),
    "bars": (TEXT.replace(",", " | "), "utf-8"),
    "titles": ("Export 2024-03-02,,,\nPatient 12, aged 60\n,,,\n" + TEXT, "utf-8"),
    "blank lines": (TEXT.replace("\n", "\n\n"), "utf-8"),
    "trailing delimiters": (TEXT.replace("\n", ",,\n"), "utf-8"),
    "quoted decimal commas": ('"' + CZECH.replace(";", '","').replace("\n", '"\n"')[:-1], "utf-8"),
    "minus signs": (TEXT.replace("-", "−"), "utf-8"),
    "units on their own line": (with_line(1, "t,A1,A2,A3\nms,uV,uV,uV"), "utf-8"),
    "commented header": ("# " + TEXT, "utf-8"),
    "repeated header": (with_line(100, TEXT.splitlines()[99] + "\n" + TEXT.splitlines()[0]), "utf-8"),
    "rate and unit in the title": ("Sampling rate: 500 Hz\nUnit: uV\n" + text_of(UV, header=LABELS), "utf-8"),
    "leads in rows": ("fs = 500\n" + by_rows([f"{label} [uV]" for label in LABELS]), "utf-8"),
    "millivolts": (
        "fs=0.5 kHz\n" + text_of(UV / 1000, header=[f"{label}_mV" for label in LABELS], form="{:.5e}"),
        "utf-8",
    ),
    "a column of remarks": (TEXT.replace("\n", ',"at rest, awake"\n'), "utf-8"),
    "times last": (
        text_of(np.vstack([UV, np.arange(400) * 2]), header=[*(f"{x} (uV)" for x in LABELS), "Time (ms)"]),
        "utf-8",
    ),
    "spaces and decimal commas": (CZECH.replace(" (", "(").replace(";", " "), "utf-8"),
    "thousands": (
        "fs=500\nunit: uV\n" + text_of(UV, delimiter="\t", header=LABELS, form="{:,.2f}"),
        "utf-8",
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_text_as_people_save_it(saved, form):
    text, encoding = SAME[form]
    recording = bspm.read(saved(text, encoding=encoding))
    assert (recording.labels, recording.rate_hz) == (LABELS, RATE_HZ)
    np.testing.assert_allclose(recording.read(), UV, atol=1e-9)


@pytest.mark.parametrize("turned", [False, True])
def test_a_bare_cardiag_matrix_either_way_round(saved, turned):
    uv = signal(80, 600)
    recording = bspm.read(saved(text_of(uv.T if turned else uv, delimiter=";", decimal=",")), **GIVEN)
    assert recording.labels == bspm.read_layout("cardiag80").labels[:80]
    assert np.array_equal(recording.read(), uv)


def test_numbers_as_headings_are_labels(saved):
    recording = bspm.read(saved(text_of(UV, header=["1", "2", "3"])), **GIVEN)
    assert np.array_equal(recording.read(), UV)


def test_a_column_of_sample_numbers_is_no_lead_and_gives_no_rate(saved):
    path = saved(text_of(np.vstack([np.arange(400), UV]), header=["", *LABELS], form="{:g}"))
    assert np.array_equal(bspm.read(path, **GIVEN).read(), UV)
    with pytest.raises(MissingOptionError, match="rate"):
        bspm.read(path, unit="uV")


def test_rounded_times_give_the_round_rate(saved):
    uv = signal(3, 4096)
    text = text_of(np.vstack([np.arange(4096) / 2048, uv]), header=["time (s)", *LABELS], form="{:.4f}")
    assert bspm.read(saved(text), unit="uV").rate_hz == 2048


def test_a_jump_in_time_is_a_gap(saved):
    lines = TEXT.splitlines(keepends=True)
    recording = bspm.read(saved("".join(lines[:101] + lines[151:])))
    assert [(s.start, s.start_s) for s in recording.segments] == [(0, 0), (100, pytest.approx(0.3))]


def test_an_empty_cell_is_missing_and_moves_nothing(saved):
    recording = bspm.read(saved(with_line(3, f"2.00,{UV[0, 1]},,{UV[2, 1]}")))
    right = UV.copy()
    right[1, 1] = np.nan
    assert np.array_equal(recording.read(), right, equal_nan=True)
    assert noted(recording, "1 cells are empty")


@pytest.mark.parametrize("row", [0, 250])
@pytest.mark.parametrize("cell", ["#DIV/0!", "#HODNOTA!", "#N/A"])
def test_a_spreadsheet_error_is_missing_and_no_comment(saved, row, cell):
    lines = text_of(UV).splitlines(keepends=True)
    lines[row] = cell + lines[row][lines[row].index(",") :]
    right = UV.copy()
    right[0, row] = np.nan
    assert np.array_equal(bspm.read(saved("".join(lines)), **GIVEN).read(), right, equal_nan=True)


def test_rate_and_unit_are_asked_for_together(saved):
    with pytest.raises(MissingOptionError, match=r"spans about 2700\).*--rate-hz and --unit"):
        bspm.read(saved(text_of(UV)))


def test_a_row_of_empty_cells_is_no_sample_and_is_noted(saved):
    lines = text_of(UV, header=LABELS).splitlines()
    lines[11] = ",,"
    recording = bspm.read(saved("\n".join([*lines, ",,", ",,"])), **GIVEN)
    assert recording.n_samples == 399
    assert noted(recording, "line 12")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_line(300, "596.00,1.5,oops,2.5"), "line 300, column 3, holds 'oops'"),
        (with_line(300, "596.00,1.5,2.5"), "line 300, has 3 values"),
        (with_line(300, "596.00,1,5,2.5,3.5"), "line 300, has 5 values"),
        (with_line(300, "5.00,1.5,2.5,3.5"), "sample 299 is missing or goes back"),
        ("Sampling rate: 1000\n" + TEXT, "states 1000 Hz, but its times give 500 Hz"),
        ("".join(f"{2 * n} ms,1.5,{n}\n" for n in range(50)), "starts with '0 ms': move the unit"),
        ("Dear colleague,\nhere is the file.\n", "no table of numbers"),
        ("label,x,y,z\nA1,1,2,3\nA2,4,5,6\n", "is a layout"),
    ],
    ids=lambda value: value[:20] if len(value) < 60 else "",
)
def test_a_fault_is_named(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        bspm.read(saved(text))


@pytest.mark.parametrize(
    ("text", "given", "option"),
    [
        (text_of(UV, header=LABELS), {"unit": "uV"}, "rate_hz"),
        (text_of(UV, header=LABELS), {"rate_hz": 500}, "unit"),
        (text_of(UV, delimiter="\t", form="{:,.0f}"), GIVEN, "decimal"),
    ],
    ids=["rate", "unit", "decimal"],
)
def test_what_the_file_leaves_open_is_asked_for(saved, text, given, option):
    with pytest.raises(MissingOptionError) as caught:
        bspm.read(saved(text), **given)
    assert caught.value.option == option


def test_a_long_file_is_read_by_window(saved):
    uv = signal(3, 60_000)
    recording = bspm.read(saved(timed_text(uv)))
    assert np.array_equal(recording.read(59_000, 59_500), uv[:, 59_000:59_500])
