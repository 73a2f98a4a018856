from pathlib import Path

import numpy as np
import pytest

import gfq


def test_a_state_that_is_set_runs_as_one_that_the_case_gives(basin):
    given = gfq.Simulation(basin, set={"initial.hu": "0.01*y"})
    whole, in_part = (gfq.Simulation(basin, set={"initial.surface": 2}) for _ in range(2))
    whole.h, whole.hu = given.h, 0.01 * whole.y
    in_part.h[...] = given.h
    in_part.hu += 0.01 * in_part.y
    for simulation in (given, whole, in_part):
        simulation.step()
        simulation.advance_to(1.0)
    assert given.h.shape == (16, 24)
    assert np.array_equal(whole.hv, given.hv)
    assert np.array_equal(in_part.hv, given.hv)


def test_an_array_taken_earlier_keeps_its_values(pond):
    simulation = gfq.Simulation(pond)
    start, copy = simulation.h, simulation.h.copy()
    simulation.h = start + 1
    raised = simulation.h
    simulation.advance_to(0.3)
    assert np.array_equal(start, copy)
    assert np.array_equal(raised, copy + 1)
    assert (simulation.weight * simulation.h).sum() == pytest.approx(20 + 0.1 * np.sqrt(np.pi))


def test_a_bad_state_or_time_is_refused_and_changes_nothing(pond):
    simulation = gfq.Simulation(pond)
    simulation.step()
    before = simulation.h.copy()
    for values in (-1, np.nan, np.ones(3), "deep"):
        with pytest.raises(gfq.InputError):
            simulation.h = values
    for time in (0.0, np.nan, np.inf):
        with pytest.raises(gfq.InputError, match="cannot advance"):
            simulation.advance_to(time)
    for name in ("u", "bed", "time"):
        with pytest.raises(AttributeError):
            setattr(simulation, name, 1)
    with pytest.raises(ValueError, match="read-only"):
        simulation.surface[0] = 1
    assert np.array_equal(simulation.h, before)


def test_beyond_the_end_time_pulses_still_arrive_and_records_still_end(pond):
    gate = {"kind": "discharge", "value": "if(40 < t < 40.001, 500, 0)"}
    simulation = gfq.Simulation(pond, set={"initial.depth": 50, "boundary.left": gate})
    simulation.advance_to(41)
    assert (simulation.weight * simulation.h).sum() == pytest.approx(500.5, abs=5e-4)

    Path("tide.csv").write_text("t,level\n0,1\n3,1.1\n")
    simulation = gfq.Simulation(pond, set={"boundary.left": {"kind": "level", "file": "tide.csv"}})
    simulation.advance_to(2)
    simulation.advance_to(3)
    with pytest.raises(gfq.InputError, match="after"):
        simulation.advance_to(3.5)


@pytest.mark.parametrize("netcdf", [False, True])
def test_a_refined_mesh_has_its_nodes_in_one_column(netcdf):
    domain = {"x": [0, 4], "y": [0, 2], "cells": [4, 2], "inside": "x < 3", "refine": [{"where": "x < 1", "levels": 1}]}
    case = {"domain": domain, "initial": {"depth": "1 + x/10"}, "time": {"end": 0.1}, "output": {"netcdf": netcdf}}
    simulation, result = gfq.Simulation(case), gfq.run(case)
    simulation.advance_to(0.1)
    assert simulation.h.shape == (12 * 4, 4)
    assert (simulation.weight * simulation.h).sum() == pytest.approx(6.9)
    assert result.solution["h"].dims == ("time", "node")
    np.testing.assert_array_equal(result.solution["h"][-1], simulation.h.ravel())
    np.testing.assert_array_equal(result.solution["x"], simulation.x.ravel())
