"""Play's ticks, as the browser sends them, against a clock that the test winds."""

import pytest

from fdcourse.explore import player, slider


@pytest.fixture
def play(monkeypatch):
    """A function that makes a slider whose picture takes so long, and lists the stops drawn."""
    now = [0.0]
    monkeypatch.setattr(player, "monotonic", lambda: now[0])
    monkeypatch.setattr(player, "sleep", lambda seconds: now.append(now.pop() + seconds + 1e-9))

    def make(stops, start=0, cost=0.01):
        control, drawn = slider("n", range(stops), start, limits=(0, 99), play=True), []
        control.observe(lambda move: (drawn.append(move.new), player.sleep(cost)), "value")
        return control, control.parts[1], drawn

    return make


def tick(clock, times=1):
    """What the browser does. It is False once the clock has stopped at the end."""
    value = clock.value + times * clock.step
    if running := value <= clock.max:
        clock.set_state({"value": value})
    return running


@pytest.mark.parametrize("stops", [2, 8, 9, 10, 11])
@pytest.mark.parametrize("start", [0, 1])
def test_every_stop_is_drawn_once_up_to_the_last(play, stops, start):
    _, clock, drawn = play(stops, start)
    while tick(clock):
        pass
    assert drawn == list(range(start + 1, stops))
    assert clock.value == clock.max  # so that the next press starts again


@pytest.mark.parametrize(("cost", "ticks", "most"), [(1, 1, 2), (0.01, 10, 4), (1, 10, 2)])
def test_a_slow_picture_or_a_late_tick_skips_stops(play, cost, ticks, most):
    _, clock, drawn = play(50, cost=cost)
    tick(clock, ticks)
    assert len(drawn) == most and drawn[-1] == ticks * player.FRAMES


def test_rewinding_draws_once(play):
    _, clock, drawn = play(20, 15)
    clock.set_state({"value": 0})
    assert drawn == [0]


def test_play_goes_on_from_where_the_slider_was_put(play):
    control, clock, drawn = play(10)
    control.value = 7
    control.value = 50  # a new stop
    control.value = 8
    drawn.clear()
    tick(clock)
    assert drawn == [9, 50]
