from pathlib import Path

from bspm.analysis.corrections import move_limit
from bspm.cohort.file import load_cohort, save_cohort
from bspm.viewer.panels.cohort_controls import CohortControls
from tests.cohort.people import person, write_people

OUTLINE = "#ffd400"
STATISTICS = ("Departure", "Mean and SD", "Two groups", "Similarity", "Basis", "By group", "Spectra")


def click_row(user, panel, row):
    user.click(panel.view, panel.view.visualRect(panel.model.index(row, 0)).center())


def test_a_cohort_is_made_from_a_folder_and_shows_every_statistic(open_window, tmp_path):
    (tmp_path / "studies").mkdir()
    people = write_people(tmp_path / "studies", {"control": 10, "anterior-infarct": 4})
    (tmp_path / "groups.csv").write_text(
        "subject,group\n" + "\n".join(f"{m.path.stem},{m.group}" for m in people.members)
    )
    user = open_window(person("inferior-infarct", 35), workspace="cohort")
    members, controls = user.panel("Subjects"), user.window.findChild(CohortControls)
    assert "No cohort is open" in members.notice.text

    user.push("New…")
    user.give_file(tmp_path / "studies")
    user.give_file(tmp_path / "trial")
    assert len(members.model.rows) == 14
    assert "needs controls" in user.panel("Departure").notice.text
    user.push("Groups…")
    user.give_file(tmp_path / "groups.csv")
    assert load_cohort("trial.cohort").groups == {"control": 10, "anterior-infarct": 4}

    for title in STATISTICS:
        panel = user.panel(title)
        assert panel.notice.text == ""
        assert user.count(panel.canvas, "white") < 0.995 * panel.canvas.width() * panel.canvas.height()
    assert user.count(user.panel("Two groups").canvas, OUTLINE, within=70) > 30
    user.export(user.panel("Two groups"), "Save values", tmp_path / "test.csv")
    assert "cluster_p" in Path("test.csv").read_text("utf-8")

    departure = user.panel("Departure")
    user.choose(controls.subject, "Open: inferior-35 (simulated)")
    user.choose(controls.kind, "Q zone integral")
    assert "inferior-35 (simulated)" in [axes.get_title("left") for axes in departure.canvas.figure.axes]
    assert user.count(departure.canvas, OUTLINE, within=70) > 30
    click_row(user, members, 5)
    assert "the group control has 9" in departure.notice.text
    user.push("Open study")
    assert user.session.study.subject == "normal-2 (simulated)"

    before = members.model.rows[5]
    user.session.correct("Move", lambda study: move_limit(study, "qrs_onset", study.waves.qrs_onset_ms - 20))
    user.press("Ctrl+S")
    user.go_to("Cohort")
    assert members.model.rows[5] != before


def test_a_subject_whose_study_is_lost_can_be_removed(open_window, tmp_path):
    people = write_people(tmp_path, {"control": 3})
    save_cohort(people, tmp_path / "trial.cohort")
    people.members[1].path.unlink()
    user = open_window()
    user.press("Ctrl+O")
    user.give_file(tmp_path / "trial.cohort")
    members = user.panel("Subjects")
    assert "normal-2" in members.remarks.text()
    click_row(user, members, 1)
    user.push("Remove")
    user.push("Remove")
    assert len(load_cohort("trial.cohort").members) == len(members.model.rows) == 2
    assert "SDAT ms" in members.model.header
