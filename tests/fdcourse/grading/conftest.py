import pytest

from tests.fdcourse.grading.classroom import make_course
from tests.fdcourse.homework.conftest import needs_nbgrader  # noqa: F401


@pytest.fixture(scope="session", autouse=True)
def own_settings(needs_nbgrader, tmp_path_factory):  # noqa: F811
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path_factory.mktemp("settings")))
        yield


@pytest.fixture(scope="session")
def entered(tmp_path_factory):
    from fdcourse.grading.course import Course

    course = Course(make_course(tmp_path_factory.mktemp("entered")))
    return course, course.enter("1-sums")


@pytest.fixture
def desk(entered, handouts, tmp_path):
    from tests.fdcourse.grading.desk import Desk

    return Desk(*entered, handouts["1-sums"], tmp_path)


@pytest.fixture(scope="session")
def handouts(tmp_path_factory):
    """The students' version of each assignment of the small course."""
    from fdcourse.grading.course import Course

    course, out = Course(make_course(tmp_path_factory.mktemp("c"))), tmp_path_factory.mktemp("out")
    names = "1-sums", "2-words"
    return {n: (course.students_version(n, out) / f"{n}.ipynb").read_bytes() for n in names}
