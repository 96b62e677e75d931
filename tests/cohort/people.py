"""Simulated people as saved studies."""

from functools import cache
from itertools import count

from bspm.analysis.pipeline import analyze
from bspm.cohort.members import Cohort
from bspm.cohort.studies import member_of
from bspm.geometry.builtin import builtin_layout
from bspm.model.settings import Settings
from bspm.simulate.recording import simulate
from bspm.storage.study_file import save

layout_named = cache(builtin_layout)


@cache
def person(heart="normal", seed=1, layout="cardiag80", **options):
    options = {"seconds": 6, "rate_hz": 500} | options
    simulation = simulate(layout_named(layout), heart=heart, seed=seed, **options)
    settings = Settings().changed(study={"subject": f"{heart.split('-')[0]}-{seed}"})
    return analyze(simulation.recording, layout=simulation.layout, settings=settings)


def write_people(folder, sizes):
    """`sizes` maps each group, "control" or the name of a heart, to its size. No two are the same person."""
    members, seeds = [], count(1)
    for group, size in sizes.items():
        for _ in range(size):
            study = person("normal" if group == "control" else group, next(seeds))
            path = folder / f"{study.settings.study.subject}.bspm"
            save(study, path)
            members.append((member_of(study, path), group))
    cohort = Cohort(name="People").joined(member for member, _ in members)
    return cohort.grouped({member.subject: group for member, group in members})
