import numpy as np
import pytest
import pywt

from bspm.dsp.levels import levels
from bspm.dsp.packets import packets
from bspm.dsp.scalogram import scalogram
from bspm.dsp.wavelets import DISCRETE_WAVELETS, SCALOGRAM_WAVELETS, response
from bspm.model.errors import InputError
from bspm.model.settings.scalogram import ScalogramSettings as Settings

NOISE = np.random.default_rng(0).normal(0, 50, 333)


def tone(hz, n_samples=1000, uv=100):
    return uv * np.sin(2 * np.pi * hz * np.arange(n_samples) / 1000 + 0.3)


@pytest.mark.parametrize("wavelet", SCALOGRAM_WAVELETS)
def test_a_tone_lands_at_its_frequency_with_its_amplitude(wavelet):
    length = 3000 if wavelet in DISCRETE_WAVELETS and pywt.Wavelet(wavelet).dec_len > 60 else 1000
    middle = slice(length // 2 - 100, length // 2 + 100)
    for hz in (25, 140):
        found = scalogram(tone(hz, length), 1000, settings=Settings(wavelet=wavelet), span=middle)
        rms = np.sqrt((found.magnitude**2).mean(axis=1))
        assert found.frequencies_hz[rms.argmax()] == pytest.approx(hz, abs=1)
        amplitude = rms[hz - 1] * (1 if response(wavelet).is_complex else np.sqrt(2))
        assert amplitude == pytest.approx(100, rel=0.05)


@pytest.mark.parametrize("wavelet", ["cmor1-1.5", "mexh", "cgau4", "fbsp2-1-1", "db10", "sym8"])
def test_a_burst_lands_at_its_time(wavelet):
    uv = tone(100) * np.exp(-(((np.arange(1000) - 620) / 15) ** 2))
    found = scalogram(uv, 1000, settings=Settings(wavelet=wavelet))
    power = found.magnitude[99] ** 2
    assert power @ found.times_ms / power.sum() == pytest.approx(620, abs=2.5)


def test_the_default_is_pywavelets_transform_up_to_each_rows_gain():
    uv = np.pad(np.convolve(NOISE, np.hanning(9)), 300)
    theirs = np.abs(pywt.cwt(uv, [1.5 * 1000 / 40], "cmor1.0-1.5")[0][0])
    assert np.corrcoef(scalogram(uv, 1000).magnitude[39], theirs)[0, 1] > 0.995


def test_what_is_clear_of_the_edges_does_not_depend_on_them():
    long = tone(20, 3000) + tone(90, 3000)
    whole, cut = scalogram(long, 1000, span=slice(1200, 1800)), scalogram(long[1200:1800], 1000)
    error = np.abs(whole.magnitude - cut.magnitude)
    assert error[~cut.edge].max() < 20 < 40 < error[cut.edge].max()
    assert cut.edge[0].all()


def test_the_options():
    uv = tone(10, uv=1000) + tone(100, uv=50)

    def middle(**options):
        return scalogram(uv, 1000, settings=Settings(**options), span=slice(450, 550))

    assert middle(highpass_hz=40).magnitude[[9, 99]].max(axis=1) == pytest.approx([0, 50], abs=0.5)
    assert middle(threshold_percent=10).magnitude[99].max() == 0
    assert middle(normalisation="peak").magnitude[[9, 99]].max(axis=1) == pytest.approx([100, 5], abs=0.1)
    assert middle(normalisation="frequency").magnitude.max(axis=1) == pytest.approx(100)
    assert middle(normalisation="energy").magnitude[99].max() == pytest.approx(5, abs=0.1)
    logarithmic = middle(frequency_axis="log")
    assert np.diff(np.log(logarithmic.frequencies_hz)) == pytest.approx(np.log(300) / 299)
    assert logarithmic.peak()[1:] == pytest.approx((10, 1000), rel=0.02)
    assert scalogram(uv, 250).frequencies_hz[-1] == 124


@pytest.mark.parametrize("wavelet", DISCRETE_WAVELETS)
def test_a_tone_lands_in_its_leaf_and_all_leaves_rebuild_the_signal(wavelet):
    settings = Settings(packet_wavelet=wavelet, packet_level=4)
    for leaf in range(16):
        assert packets(tone((leaf + 0.5) * 31.25, 256), 1000, settings=settings).power_uv2.argmax() == leaf
    found = packets(NOISE, 1000, settings=settings)
    assert found.rebuilt_uv == pytest.approx(NOISE)
    assert found.power_uv2.sum() == pytest.approx(np.mean(NOISE**2))


@pytest.mark.parametrize("wavelet", ["haar", "db10", "sym5", "coif3"])
def test_orthogonal_leaves_are_pywavelets_own_averaged_over_all_shifts(wavelet):
    mirrored = np.r_[NOISE[:128], NOISE[127::-1]]
    energies, rebuilt = np.zeros(8), np.zeros(256)
    for shift in range(8):
        tree = pywt.WaveletPacket(np.roll(mirrored, shift), wavelet, "periodization", maxlevel=3)
        nodes = tree.get_level(3, "freq")
        energies += [np.sum(node.data**2) / 256 / 8 for node in nodes]
        for node in nodes[:5] + nodes[6:]:
            node.data = 0 * node.data
        rebuilt += np.roll(tree.reconstruct(), -shift) / 8
    found = packets(NOISE[:128], 1000, settings=Settings(packet_wavelet=wavelet, packet_level=3, leaves=[5]))
    assert found.power_uv2 == pytest.approx(energies)
    assert found.rebuilt_uv == pytest.approx(rebuilt[:128], abs=1e-6)


def test_a_box_chooses_its_leaves_and_they_part_two_tones():
    found = packets(tone(20) + tone(180), 1000, settings=Settings(box_hz=(100, 250)), span=slice(200, 600))
    assert np.flatnonzero(found.chosen).tolist() == list(range(6, 16))
    assert found.rebuilt_uv[50:-50] == pytest.approx(tone(180)[250:550], abs=3)


@pytest.mark.parametrize("wavelet", ["spline", "db4", "bior4.4"])
def test_the_levels_add_up_to_the_signal(wavelet):
    found = levels(NOISE + tone(90, 333, 400), 1000, settings=Settings(level_wavelet=wavelet))
    assert found.approximations_uv[-1] + found.details_uv.sum(axis=0) == pytest.approx(found.uv)
    assert found.details_uv.std(axis=1).argmax() in (1, 2)


def test_the_spline_has_martinezs_bands_and_no_delay():
    step = np.r_[np.zeros(128), 0.5, np.ones(128)]
    found = levels(step, 250, settings=Settings(levels=5, level_signals="coefficients"))
    assert found.bands_hz == pytest.approx(np.array([[62, 125], [18, 59], [8, 28], [4, 14], [2, 7]]), abs=0.6)
    assert np.abs(found.details_uv).argmax(axis=1).tolist() == [128] * 5


def test_an_own_wavelet_as_one_filter_or_two_equals_the_built_in_one():
    low, high = pywt.Wavelet("db3").rec_lo, pywt.Wavelet("db3").rec_hi
    built_in = levels(NOISE, 1000, settings=Settings(level_wavelet="db3")).details_uv
    for filters in ({"scaling_filter": low}, {"scaling_filter": 7 * np.array(low), "wavelet_filter": high}):
        own = levels(NOISE, 1000, settings=Settings(level_wavelet="own", **filters))
        assert own.details_uv == pytest.approx(built_in, abs=1e-6)


@pytest.mark.parametrize(
    ("transform", "options", "message"),
    [
        (scalogram, {"wavelet": "mexhat"}, "did you mean 'mexh'"),
        (scalogram, {"wavelet": "cmor0.01-1"}, "between 0.25 and 10"),
        (scalogram, {"low_hz": 600, "high_hz": 700}, "not two frequencies"),
        (scalogram, {"step_hz": 0.01, "high_hz": 500}, "raise step_hz"),
        (scalogram, {"highpass_hz": 500}, "under 500 Hz"),
        (packets, {"packet_level": 10}, "widen the box"),
        (packets, {"leaves": [32]}, "no leaf 32"),
        (packets, {"packet_wavelet": "morl"}, "discrete wavelet"),
        (levels, {"level_wavelet": "own"}, "needs a scaling_filter"),
        (levels, {"level_wavelet": "own", "scaling_filter": [1, -1]}, "no low-pass"),
        (levels, {"level_wavelet": "own", "scaling_filter": [0, 0]}, "no low-pass"),
        (levels, {"levels": 12}, "at most 9 levels"),
    ],
)
def test_what_cannot_be_computed_is_refused(transform, options, message):
    with pytest.raises(InputError, match=message):
        transform(tone(50), 1000, settings=Settings(**options))
