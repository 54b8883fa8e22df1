"""What every committed lesson must have, whatever it teaches."""

import re

import pytest

from tests.lessons.course import LESSONS, NOTEBOOKS, cells

each_lesson = pytest.mark.parametrize("number", LESSONS)


def prose(number):
    return "\n\n".join(cell.source for cell in cells(number) if cell.cell_type == "markdown")


def test_the_course_is_whole_and_small():
    assert list(LESSONS) == [f"{n:02}" for n in range(len(LESSONS))]
    assert len(LESSONS) >= 13
    assert sum(path.stat().st_size for path in LESSONS.values()) < 600_000 * len(LESSONS)


@each_lesson
def test_executed_in_order_and_tidy(number):
    code = [cell for cell in cells(number) if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]
    text = LESSONS[number].read_text(encoding="utf-8")
    assert not re.findall(
        r'widget-view|widget-state|"execution"| at 0x[0-9a-f]+|site-packages', text
    )


@each_lesson
def test_only_timing_cells_escape_comparison(number):
    for cell in cells(number):
        assert "NBVAL" not in cell.source
        for tag in set(cell.metadata.get("tags", [])) - {"hide-input"}:
            assert tag == "nbval-ignore-output" and "tim" in cell.source.lower()


@each_lesson
def test_every_cell_has_a_slide_type(number):
    kinds = [cell.metadata.slideshow.slide_type for cell in cells(number)]
    assert kinds[0] == "slide"
    assert set(kinds) <= {"slide", "fragment", "", "notes", "skip"}


@each_lesson
def test_every_picture_has_alt_text(number):
    for cell in cells(number):
        for output in cell.get("outputs", []):
            if images := [kind for kind in output.get("data", {}) if kind.startswith("image/")]:
                own = all(output.metadata.get(kind, {}).get("alt") for kind in images)
                assert own or cell.metadata.get("alt"), cell.source


@each_lesson
def test_links_resolve_and_lead_on(number):
    links = re.findall(r"\]\(([^)#\s]+\.\w+)(?:#[^)]*)?\)", prose(number))
    for link in links:  # a student's folder holds the released homework directly under homework/
        assert (NOTEBOOKS / re.sub("^homework/", "homework/release/", link)).exists(), link
    for neighbour in (int(number) - 1, int(number) + 1):
        if 0 <= neighbour < len(LESSONS):
            assert any(link.startswith(f"{neighbour:02}-") for link in links)


def test_the_readme_and_the_map_of_the_course_link_to_every_lesson():
    readme = (NOTEBOOKS.parent / "README.md").read_text(encoding="utf-8")
    names = [path.name for path in LESSONS.values()]
    assert [name for name in names if f"(notebooks/{name})" not in readme] == []
    assert [name for name in names[1:] if f"({name})" not in prose("00")] == []


@each_lesson
def test_has_an_explorer_with_prompts_and_three_exercises(number):
    assert any(re.search(r"\bexplore\.\w+\(", c.source) for c in cells(number) if "outputs" in c)
    text = prose(number)
    assert "**Predict" in text and "**Try" in text and "<summary>Explain" in text
    count = len(re.findall(r"^### Exercise \d", text, re.MULTILINE))
    assert count >= 3
    assert text.count("<summary>Hint") == text.count("<summary>Worked solution") == count


@pytest.mark.parametrize("number", list(LESSONS)[1:])
def test_the_last_exercise_is_an_investigation_with_a_discussion(number):
    last = re.split(r"^### Exercise \d+", prose(number), flags=re.MULTILINE)[-1]
    assert "investigation" in last.partition("\n")[0].lower()
    assert re.findall(r"<summary>(.*?)</summary>", last) == [
        "Hint",
        "Worked solution",
        "Discussion",
    ]
