"""A tour that has room gets more bodies, and one that has none loses some."""

from dataclasses import replace

import numpy as np
import pytest

import gpushape
from gpushape.backends import host_backend
from gpushape.mission.naming import Naming
from gpushape.tours.picking.asking import quest_of
from gpushape.tours.picking.beam import Beam
from gpushape.tours.picking.chain import Chain
from gpushape.tours.picking.detours import detoured
from gpushape.tours.picking.mending import filled, mended
from gpushape.tours.picking.workshop import Workshop


def searched(probe, **options):
    craft = gpushape.Spacecraft(1500, 0.3, 3000)
    naming = Naming(("R0",), catalog=str(probe["catalog"]))
    quest = quest_of(naming, craft, (62000.0, 62000.0), 700.0, **options)
    beam = Beam.of(Workshop(quest, host_backend(), 1), 4, 1)
    beam.run(beam.starts())
    return beam, beam.finds.ranked()[0]


def without(route, stop):
    kept = np.arange(route.legs + 1) != stop
    parts = {name: getattr(route, name)[:, kept] for name in ("bodies", "epochs", "excess_km_s")}
    return replace(route, **parts, score=route.score - 1)


def test_a_detour_fills_a_gap_between_two_rendezvous(probe):
    beam, best = searched(probe)
    guide = without(best, 2)
    groups = detoured(beam.workshop, guide, beam.merit, 16)
    assert max(routes.legs for routes in groups) >= best.legs


def test_flybys_are_added_to_a_loose_chain_and_dropped_from_a_tight_one(probe):
    beam, best = searched(probe, encounter="flyby")
    quest = beam.workshop.quest
    sound = mended(Chain.of(quest, best))
    loose = Chain.of(quest, without(sound.route, 4))
    assert filled(beam.workshop, loose).route.legs >= sound.route.legs

    weak = sound.changed(duty=0.6 * sound.duty)
    assert not weak.holds
    assert mended(weak).holds
    assert 1 < mended(weak).route.legs < sound.route.legs


def test_a_tour_has_its_thruster_and_its_launcher(probe):
    hardware = {"thruster": "NEXT-C", "power_kw": 12, "launcher": "Falcon-9-ASDS"}
    ideal = dict.fromkeys(("mass_kg", "thrust_n", "isp_s", "dry_mass_kg"))
    tour = gpushape.tour(
        **probe | ideal | {"beam": 4}, **hardware, max_launch_mass_kg=900, count=2, optimize=True
    )
    craft, path = gpushape.Spacecraft(**hardware), tour.trajectory(1)
    most = craft.thrust_at(np.linalg.norm(path.states[:, :3], axis=1))
    assert most.max() < 0.5 * craft.thrust_n
    assert 0.5 < (np.linalg.norm(path.thrust_n, axis=1) / most).max() < 1.001
    assert tour.launch_mass_kg[0] <= 900
    assert path.mass_kg[0] == pytest.approx(tour.final_mass_kg[0])
