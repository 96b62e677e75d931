import pytest

from bspm.cohort.map_set import map_set
from tests.cohort.people import write_people


@pytest.fixture(scope="session")
def cohort(tmp_path_factory):
    sizes = {"control": 30, "anterior-infarct": 4, "inferior-infarct": 4}
    return write_people(tmp_path_factory.mktemp("people"), sizes)


@pytest.fixture(scope="session")
def maps(cohort):
    return map_set(cohort, "qrs")
