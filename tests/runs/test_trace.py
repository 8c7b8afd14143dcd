import numpy as np

from gestui.runs.trace import COLUMNS, FULL_LENGTH, Recorder, Trace
from tests.helpers import WHOLE_BUDGET, solve


def recorded(length, slice_length, improvements):
    values = np.zeros((len(COLUMNS), length + 1))
    values[0] = np.arange(length + 1)
    values[3] = -np.searchsorted(improvements, np.arange(length + 1), "right")
    recorder = Recorder()
    longest = 0
    for start in range(0, length + 1, slice_length):
        recorder.add(values[:, start : start + slice_length])
        longest = max(longest, len(recorder.so_far()))
    return recorder.final(), longest


def test_a_long_trace_is_bounded_keeps_each_improvement_and_ignores_the_slices():
    improvements = [1, 777, 123_457, 499_999]
    trace, longest = recorded(500_001, 1000, improvements)
    assert {0, *improvements, 500_001} <= set(trace["iteration"])
    assert FULL_LENGTH / 2 < len(trace) <= FULL_LENGTH + 6
    assert longest < 3 * FULL_LENGTH
    np.testing.assert_array_equal(trace.values, recorded(500_001, 4321, improvements)[0].values)


def test_a_paper_length_run_keeps_every_iteration_also_when_stored():
    trace = solve("pack-uniform-n030-01", "gga1", params=WHOLE_BUDGET).trace
    assert trace["iteration"].tolist() == list(range(5001))
    assert np.diff(trace["seconds"]).min() >= 0
    np.testing.assert_array_equal(Trace.decode(trace.encode()).values, trace.values)
