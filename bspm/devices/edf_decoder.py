"""The inner loop of the EDF and BDF reader. Importing it loads numba, so that waits for the first read."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from bspm.model.arrays import Floats, Ints

_LANES = 8


@intrinsic
def _decode_eight(_: Any, raw: Any, uv: Any, first: Any, gain: Any, zero: Any) -> Any:
    """Eight 24-bit samples by one byte shuffle, which is three times as fast as what numba finds itself."""

    def build(context: Any, code: Any, signature: Any, values: Any) -> None:
        source, target = (
            context.make_array(signature.args[n])(context, code, values[n]).data for n in (0, 1)
        )
        first, gain, zero = values[2:]
        words, floats = ir.VectorType(ir.IntType(32), _LANES), ir.VectorType(gain.type, _LANES)

        def spread(value: Any) -> Any:
            one = code.insert_element(floats(None), value, ir.IntType(32)(0))
            return code.shuffle_vector(one, one, words([0] * _LANES))

        start = code.gep(source, [code.mul(first, first.type(3))])
        packed = code.load(
            code.bitcast(start, ir.VectorType(ir.IntType(8), 3 * _LANES).as_pointer()), align=1
        )
        # Each sample goes to the top of a word, so that shifting it down brings its sign along.
        order = [3 * lane + byte for lane in range(_LANES) for byte in (0, 0, 1, 2)]
        wide = code.shuffle_vector(packed, packed, ir.VectorType(ir.IntType(32), len(order))(order))
        digital = code.sitofp(code.ashr(code.bitcast(wide, words), words([8] * _LANES)), floats)
        scaled = code.fadd(code.fmul(digital, spread(gain)), spread(zero))
        code.store(scaled, code.bitcast(code.gep(target, [first]), floats.as_pointer()), align=1)

    return types.void(raw, uv, types.int64, uv.dtype, uv.dtype), build


@njit(cache=True, nogil=True)
def decode(
    records: Ints, offsets: Ints, width: int, count: int, gains: Floats, zeros: Floats, out: Floats, at: int
) -> None:
    """Scale `count` samples of `width` bytes, at each offset in each record, into `out[:, at:]`."""
    real = out.dtype.type  # all samples are rounded alike, so that equal ones stay equal
    for record in range(len(records)):
        first = at + record * count
        for channel in range(len(offsets)):
            raw = records[record, offsets[channel] : offsets[channel] + width * count]
            uv = out[channel, first : first + count]
            gain, zero = real(gains[channel]), real(zeros[channel])
            if width == 3:
                whole = count - count % _LANES if uv.strides[0] == uv.itemsize else 0
                for i in range(0, whole, _LANES):
                    _decode_eight(raw, uv, i, gain, zero)
                for i in range(whole, count):
                    top = np.int32(np.int8(raw[3 * i + 2]))
                    uv[i] = real(raw[3 * i] | raw[3 * i + 1] << 8 | top << 16) * gain + zero
            else:
                for i in range(count):
                    uv[i] = real(np.int16(raw[2 * i] | raw[2 * i + 1] << 8)) * gain + zero
