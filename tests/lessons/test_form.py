"""What every committed lesson must have, whatever it teaches."""

import re

import pytest

from tests.lessons.course import LESSONS, NOTEBOOKS, cells

each_lesson = pytest.mark.parametrize("number", LESSONS)


def prose(number):
    return "\n\n".join(cell.source for cell in cells(number) if cell.cell_type == "markdown")


def test_the_course_is_whole_and_small():
    assert list(LESSONS) == [f"{n:02}" for n in range(13)]
    assert sum(path.stat().st_size for path in LESSONS.values()) < 8_000_000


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
        for tag in cell.metadata.get("tags", []):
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
            if "image/png" in output.get("data", {}):
                own = output.metadata.get("image/png", {}).get("alt")
                assert own or cell.metadata.get("alt"), cell.source


@each_lesson
def test_links_resolve_and_lead_on(number):
    links = re.findall(r"\]\(([^)#\s]+\.\w+)(?:#[^)]*)?\)", prose(number))
    assert all((NOTEBOOKS / link).exists() for link in links), links
    for neighbour in (int(number) - 1, int(number) + 1):
        if 0 <= neighbour <= 12:
            assert any(link.startswith(f"{neighbour:02}-") for link in links)


@each_lesson
def test_has_an_explorer_with_prompts_and_three_exercises(number):
    assert any(re.search(r"\bexplore\.\w+\(", c.source) for c in cells(number) if "outputs" in c)
    text = prose(number)
    assert "**Predict" in text and "**Try" in text and "<summary>Explain" in text
    count = len(re.findall(r"^### Exercise \d", text, re.MULTILINE))
    assert count >= 3
    assert text.count("<summary>Hint") == text.count("<summary>Worked solution") == count
