"""The inner loop of the EDF and BDF reader. Importing it loads numba, so that waits for the first read."""

import numpy as np
from numba import njit

from bspm.model.arrays import Floats, Ints


@njit(cache=True, nogil=True)
def decode(
    records: Ints, offsets: Ints, width: int, count: int, gains: Floats, zeros: Floats, out: Floats, at: int
) -> None:
    """Scale `count` samples of `width` bytes, at each offset in each record, into `out[:, at:]`."""
    for record in range(len(records)):
        first = at + record * count
        for channel in range(len(offsets)):
            # Slices indexed from zero let the compiler vectorise the two loops.
            raw = records[record, offsets[channel] : offsets[channel] + width * count]
            uv = out[channel, first : first + count]
            gain, zero = gains[channel], zeros[channel]
            if width == 3:
                for i in range(count):
                    top = np.int32(np.int8(raw[3 * i + 2]))
                    uv[i] = np.int32(raw[3 * i] | raw[3 * i + 1] << 8 | top << 16) * gain + zero
            else:
                for i in range(count):
                    uv[i] = np.int16(raw[2 * i] | raw[2 * i + 1] << 8) * gain + zero
