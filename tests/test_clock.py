from swopt import clock

AN_HOUR_S = 3600


def compile_for_an_hour():
    """Pause the working clock, and have it believe that an hour went by."""
    with clock.working_clock.paused():
        clock.working_clock._read_at -= AN_HOUR_S


def test_the_clock_stands_still_while_any_pause_lasts(monkeypatch):
    ticks = iter([0, 1, 2, 4, 8, 16])
    monkeypatch.setattr(clock, "time", type("Time", (), {"monotonic": lambda: next(ticks)}))
    working = clock.Clock()
    with working.paused(), working.paused():
        pass
    assert working() == (1 - 0) + (16 - 8)
