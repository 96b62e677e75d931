"""A live recording in words, the same in the terminal and in the window."""

from bspm.analysis.live.readings import beats_needed
from bspm.analysis.live.run import LiveRun
from bspm.model.errors import listing


def clock(run: LiveRun) -> str:
    """The time recorded."""
    seconds = int(run.tape.n_samples / run.tape.description.rate_hz) if run.tape else 0
    return f"{seconds // 60}:{seconds % 60:02}"


def heart_rate(run: LiveRun) -> str:
    bpm = run.marker.heart_rate_bpm if run.marker and not run.dropped else None
    return f"{bpm:.0f} /min" if bpm else "– /min"


def trouble(run: LiveRun) -> str:
    """What keeps the average from growing just now, if anything."""
    if run.phase != "recording":
        return ""
    if run.dropped:
        return f"{run.dropped}: trying again."
    recording = run.recording()
    flagged = [
        span.text for span in recording.excluded if span.sample + span.n_samples == recording.n_samples
    ]
    return f"{flagged[0]}: these samples are not averaged." if flagged else run.obstacle


def beats_line(run: LiveRun) -> str:
    study = run.average
    return f"{study.template.n_beats} of {len(study.beats)} beats" if study else ""


def noise_line(run: LiveRun) -> str:
    readings, target_uv = run.readings, run.settings.live.stop_noise_uv
    if not readings:
        return ""
    text = f"{readings[-1].noise_uv:.2f} µV" + ("" if readings[-1].is_simson else " in the median lead")
    if target_uv and run.phase == "recording" and readings[-1].noise_uv > target_uv:
        needed = max(beats_needed(readings, target_uv), readings[-1].beats + 1)
        text += f", {target_uv:g} at about {needed} beats"
    return text


def faults_line(run: LiveRun) -> str:
    if run.quality is None:
        return ""
    faults = [f"{label} ({reason})" for label, reason in run.quality.faults.items()]
    return f"Faulty now: {listing(faults, 8)}" if faults else "No electrode is faulty now."


def status_line(run: LiveRun) -> str:
    noise = noise_line(run)
    parts = clock(run), heart_rate(run), beats_line(run), noise and f"noise {noise}", trouble(run)
    return "   ".join(filter(None, parts))
