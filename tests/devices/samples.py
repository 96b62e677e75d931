"""Small files with known contents, written without the package's own writers."""

import struct

import h5py
import numpy as np

RATE_HZ = 500
LABELS = ("A1", "A2", "A3")


def signal(n_leads=3, n_samples=400):
    """Smooth, different in each lead, and exact in two decimals."""
    phase = np.arange(n_samples) / 20 + np.arange(n_leads)[:, None] * 1.7
    return np.round(900.37 * np.sin(phase) * np.linspace(1, 2, n_leads)[:, None], 2)


def edf_bytes(digital, *, labels=LABELS, per_record=100, bdf=True, kind="", unit="uV", gain=1, notes=None):
    """One-second records. `notes` holds the annotation bytes of each record."""
    width, top = (3, 2**23) if bdf else (2, 2**15)
    n_records = digital.shape[1] // per_record
    channels = [(label, unit, per_record) for label in labels]
    channels += [("BDF Annotations" if bdf else "EDF Annotations", "", 40)] * (notes is not None)
    head = f"{'Jane Doe':80}{'':80}02.03.2410.11.12{256 * (len(channels) + 1):<8}{kind:44}"
    head += f"{n_records:<8}{1:<8}{len(channels):<4}"
    columns = [
        (name, "", unit, round(-top * gain), round((top - 2) * gain), -top, top - 2, "", count, "")
        for name, unit, count in channels
    ]
    for field, size in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        head += "".join(f"{column[field]!s:{size}}" for column in columns)
    data = (b"\xffBIOSEMI" if bdf else b"0       ") + head.encode("latin-1")
    for record in range(n_records):
        block = np.ascontiguousarray(digital[:, record * per_record : (record + 1) * per_record], "<i4")
        data += block.view(np.uint8).reshape(-1, 4)[:, :width].tobytes()
        data += notes[record].ljust(40 * width, b"\0") if notes is not None else b""
    return data


def text_of(uv, *, delimiter=",", decimal=".", header=None, form="{:.2f}"):
    """A line for each column of `uv`."""
    rows = [[form.format(value).replace(".", decimal) for value in row] for row in np.transpose(uv)]
    return "".join(delimiter.join(row) + "\n" for row in ([header] if header else []) + rows)


def timed_text(uv):
    times = np.arange(uv.shape[1]) * 1000 / RATE_HZ
    return text_of(np.vstack([times, uv]), header=["time (ms)", *(f"{label} (uV)" for label in LABELS)])


def dalhousie_text(uv):
    head = f"    1.0    2.0    4.0    6.0    8.0    9.0 {uv.shape[1]:6}\n   9 Jane Doe   F  62\nx.map352\n \n"
    rows = (f"{n:5} {n:6.1f} 0000" + "".join(f"{v:6.0f}" for v in row) for n, row in enumerate(uv.T, 1))
    return head + "\n".join(rows) + "\n"


def ecgsim_bytes(uv):
    return struct.pack("<ii", *uv.shape) + (uv / 1000).astype("<f4").tobytes()


def save_v73(path, variables):
    """As MATLAB writes it: HDF5 behind a text header, column by column, with text as 16-bit codes."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            name = name.replace(".", "/")
            if isinstance(value, str):
                file[name] = np.array([[ord(letter)] for letter in value], np.uint16)
            else:
                file[name] = np.atleast_2d(value).T
            file[name].attrs["MATLAB_class"] = np.bytes_("char" if isinstance(value, str) else "double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def barrel(n_columns=12, n_rows=6):
    """A chest-sized tube in LPS millimetres, column by column from the right side, wound outward."""
    column, row = np.divmod(np.arange(n_columns * n_rows), n_rows)
    angle = 2 * np.pi * column / n_columns
    points = np.column_stack([-165 * np.cos(angle), -115 * np.sin(angle), 100 - 280 * row / (n_rows - 1)])
    here = np.flatnonzero(row < n_rows - 1)
    beside = (here + n_rows) % len(points)
    faces = np.vstack([np.c_[here, here + 1, beside], np.c_[beside, here + 1, beside + 1]])
    return points.round(1) + 0.0, faces


def layout_text(points, *, roles=None):
    lines = [f"E{n},{x},{y},{z},{(roles or {}).get(n, '')}\n" for n, (x, y, z) in enumerate(points, 1)]
    return "label,x,y,z,role\n" + "".join(lines)


def tri_text(points, faces):
    parts = (
        f"{len(rows)}\n" + "".join(f"{n} {a} {b} {c}\n" for n, (a, b, c) in enumerate(rows, 1))
        for rows in (points, faces + 1)
    )
    return "".join(parts)


def noted(result, words):
    return any(words in note for note in result.notes)
