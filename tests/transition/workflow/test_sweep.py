from transition.workflow.derived import figures
from transition.workflow.sweep import SET_ASIDE, sweep


def test_a_second_sweep_has_nothing_to_do(world):
    world.add(85)
    assert world.sweep() == {"cases fell due": 1, "batches made for billing": 1}
    assert world.sweep() == {}


def test_a_case_that_raises_is_set_aside_and_the_rest_go_on(world, monkeypatch):
    points, forecast = [world.add(85) for _ in range(4)], figures.forecast
    monkeypatch.setattr(figures, "forecast", lambda *args: 1 / 0 if args[1].mpan == points[1] else forecast(*args))
    assert sweep() == {"cases fell due": 3, SET_ASIDE: 1, "batches made for billing": 1}
    sweep()
    assert world.case(points[1]).flags.get(cleared_at=None).kind == "set_aside"
    monkeypatch.undo()
    world.sweep()
    assert world.state(points[1]) == "assessment_due"
    assert not world.case(points[1]).flags.filter(cleared_at=None).exists()


def test_a_forecasts_coverage_falls_when_readings_stop(world):
    point = world.add(migration_date="11/12/2026")
    world.readings(point, 40, world.case(point).migrated_on, days=10)
    world.sweep()
    assert (world.case(point).coverage, world.case(point).outcome) == (1, "aggregated")
    world.wait(days=10)
    world.sweep()
    assert (world.case(point).coverage, world.case(point).outcome) == (0.5, "undecided")
