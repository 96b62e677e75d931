"""The window's state, without Qt."""

import threading
from pathlib import Path

import pytest

from bspm.model.errors import AnalysisError, CancelledError
from bspm.viewer.state import corrections
from bspm.viewer.state.preferences import Preferences
from bspm.viewer.state.results import Pending
from bspm.viewer.state.session import Session


@pytest.fixture
def session(study):
    session = Session()
    session.add(study)
    return session


def test_queued_corrections_find_their_beats_after_renumbering(session, study):
    corrections.remove_beats(session, [2])
    corrections.include_beats(session, [9], included=False)
    session.choose_beats([2, 9])
    session.jobs.finish()
    assert session.study.beats.samples[8] == pytest.approx(study.beats.samples[9], abs=2)
    assert session.study.beats.averaged[7:10].tolist() == [True, False, True]
    assert session.beats == (8,)


def test_a_correction_to_a_removed_beat_is_refused(session):
    corrections.remove_beats(session, [2])
    corrections.average_like(session, 2)
    with pytest.raises(AnalysisError, match="removed that beat"):
        session.jobs.finish()
    assert session.to_undo == "Remove beat 3"


def test_undo_withdraws_a_correction_that_is_under_way(session, study):
    corrections.mark_lead(session, "5", bad=True)
    assert session.unsaved(session.document)
    session.undo()
    session.jobs.finish()
    assert session.study is study
    assert not session.unsaved(session.document)


def test_saving_waits_for_the_corrections_before_it(session, tmp_path):
    import bspm

    corrections.mark_lead(session, "5", bad=True)
    session.save(session.document, tmp_path / "case.bspm")
    assert session.to_undo == "Mark 5 bad"
    session.jobs.finish()
    assert "5" in bspm.load(tmp_path / "case.bspm").bad_leads
    assert not session.unsaved(session.document)
    session.undo()
    assert session.unsaved(session.document)


def test_a_result_is_computed_once_and_a_cancelled_one_can_be_retried(session):
    calls, go = [], threading.Event()

    def slow(value):
        calls.append(go.wait(10))
        return value + 1

    for _ in range(2):
        with pytest.raises(Pending):
            session.results.get("Adding", slow, 1)
    session.jobs.latest.cancel()
    go.set()
    session.jobs.finish()
    with pytest.raises(CancelledError):
        session.results.get("Adding", slow, 1)
    session.results.retry()
    with pytest.raises(Pending):
        session.results.get("Adding", slow, 1)
    session.jobs.finish()
    assert (session.results.get("Adding", slow, 1), len(calls)) == (2, 2)


def test_the_first_version_of_the_preferences_is_read():
    preferences = Preferences(Path(__file__).with_name("window-1.json"))
    assert (preferences.recent, preferences.dark, preferences.layout) == ([Path("a.bdf")], True, "cardiag80")


@pytest.mark.parametrize("text", ["", "[]", '{"recent": 3}', '{"recent": [null]}', "\xff"])
def test_damaged_preferences_are_started_afresh(tmp_path, text):
    path = tmp_path / "window.json"
    path.write_text(text, encoding="latin-1")
    Preferences(path).remember(tmp_path / "b.bdf")
    assert Preferences(path).recent == [(tmp_path / "b.bdf").resolve()]
