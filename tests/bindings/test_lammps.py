"""The plugin in the real program, against LAMMPS's own Coulomb sums."""

import os
from pathlib import Path

import numpy as np
import pytest
from lammps_runs import RIGID, Lammps, Refusal, fresh_water, relative_error, with_lennard_jones

lammps = Lammps(Path(os.environ["LMP"]), Path(os.environ["LAMMPS_PLUGIN_PATH"]))

TOLERANCE = 1e-5
OURS = f"pair_style zero 4\npair_coeff * *\nkspace_style shiftless {TOLERANCE}"
EWALD = "pair_style coul/long 14\npair_coeff * *\npair_modify table 0\nkspace_style ewald 1e-9"
TILT = "change_box all triclinic xy final 2 xz final -1.5 yz final 1 remap units box"


@pytest.fixture(scope="module")
def liquid(tmp_path_factory):
    return lammps.equilibrate(8, 500, tmp_path_factory.mktemp("water") / "liquid.data")


def pressure_of(run):
    xx, yy, zz, xy, xz, yz = (run.thermo()[f"c_virial[{i}]"][0] for i in range(1, 7))
    return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])


def check_same(run, exact, *, with_pressure=True):
    assert relative_error(run.atoms[:, :3], exact.atoms[:, :3]) < TOLERANCE
    assert relative_error(run.atoms[:, 3], exact.atoms[:, 3]) < TOLERANCE
    of_energy = TOLERANCE * np.abs(exact.atoms[:, 3]).sum()
    assert run.thermo()["PotEng"] == pytest.approx(exact.thermo()["PotEng"], abs=of_energy)
    assert (
        not with_pressure or relative_error(pressure_of(run), pressure_of(exact)) < 10 * TOLERANCE
    )


@pytest.mark.parametrize(
    "change",
    ["", TILT, "special_bonds coul 0.3 0.5 1\ndielectric 2.5"],
    ids=["straight", "tilted", "scaled"],
)
def test_water_agrees_with_ewald(liquid, change):
    water = f"{liquid}\nreplicate 1 2 1 bond/periodic\n{change}"
    exact = lammps.snapshot(water, EWALD, ranks=2)
    for ranks in (1, 2):
        check_same(lammps.snapshot(water, OURS, ranks=ranks), exact)


def test_threads_give_the_same_without_warnings(liquid):
    # The BLAS that comes with LAMMPS has threads of its own.
    run = lammps.snapshot(liquid, OURS, threads=2)
    assert "2 thread(s)" in run.output
    assert "OpenBLAS" not in run.warnings
    check_same(run, lammps.snapshot(liquid, OURS))


def test_double_gives_other_last_digits(liquid):
    run, mixed = (lammps.snapshot(liquid, style) for style in (f"{OURS} double", OURS))
    check_same(run, mixed)
    assert (run.atoms != mixed.atoms).any()


def test_ions_without_bonds_in_other_units():
    ions = """
        units metal
        atom_style charge
        region box block 0 30 0 30 0 30
        create_box 2 box
        create_atoms 1 random 200 1 box overlap 2
        create_atoms 2 random 200 2 box overlap 2
        mass * 20
        set type 1 charge 1
        set type 2 charge -1"""
    check_same(lammps.snapshot(ions, OURS), lammps.snapshot(ions, EWALD))


def test_a_slab_agrees_with_ewald_and_a_wide_gap():
    slab = f"boundary p p f\n{fresh_water(9)}"
    exact = lammps.snapshot(slab, EWALD, "kspace_modify slab 4", ranks=2)
    run = lammps.snapshot(slab, OURS, ranks=2)
    # LAMMPS's pressure leaves out its correction for the slab. The trace must be the energy.
    check_same(run, exact, with_pressure=False)
    atmospheres = 68568.415
    virial = pressure_of(run) * run.thermo()["Volume"] / atmospheres
    allowed = 10 * TOLERANCE * np.sqrt(3) * np.linalg.norm(virial)
    assert np.trace(virial) == pytest.approx(run.thermo()["PotEng"][0], abs=allowed)


def test_a_droplet_agrees_with_all_pairs():
    droplet = f"boundary f f f\n{fresh_water(9)}"
    all_pairs = "pair_style coul/cut 60\npair_coeff * *\nneigh_modify one 3000"
    for ranks in (1, 2):
        exact = lammps.snapshot(droplet, all_pairs, ranks=ranks)
        check_same(lammps.snapshot(droplet, OURS, ranks=ranks), exact)


# These leave about the same error in the forces.
PPPM = with_lennard_jones("lj/cut/coul/long 9", "pppm 1e-5")
SHIFTLESS = with_lennard_jones("lj/cut 9", "shiftless 1e-3")


def test_energy_drifts_no_more_than_with_pppm(liquid):
    exact = lammps.snapshot(liquid, with_lennard_jones("lj/cut/coul/long 9 12", "ewald 1e-8"))
    errors, drifts = [], []
    for forces in (PPPM, SHIFTLESS):
        errors.append(
            relative_error(lammps.snapshot(liquid, forces).atoms[:, :3], exact.atoms[:, :3])
        )
        moving = "fix move all nve\ntimestep 1\nthermo_style custom step etotal\nthermo 5\nrun 400"
        energies = lammps.run(liquid, forces, RIGID, moving, ranks=2).thermo()["TotEng"][10:]
        drifts.append((abs(energies[-20:].mean() - energies[:20].mean()), energies.std()))
    assert errors[1] > errors[0] / 2
    # A short run resolves a drift only beyond the swings that the time step causes.
    assert drifts[1][0] < drifts[0][0] + drifts[0][1]
    assert drifts[1][1] < 1.2 * drifts[0][1]


def test_constant_pressure_keeps_pppms_density(liquid):
    moving = """
        fix move all npt temp 300 300 100 tri 2000 2000 300
        timestep 1
        atom_modify sort 20 3
        thermo_style custom step density
        thermo 10
        run 250"""
    pppm, ours = (
        lammps.run(liquid, TILT, forces, RIGID, moving, ranks=2).thermo()["Density"]
        for forces in (PPPM, SHIFTLESS)
    )
    # The two paths have not yet parted, so the densities must agree all along.
    assert np.ptp(pppm) > 0.03
    assert ours == pytest.approx(pppm, abs=1e-3)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("pair_style lj/cut/coul/cut 4\npair_coeff * * 0 1", "count twice: take its /long form"),
        ("pair_style lj/charmm/coul/charmm 2 3\npair_coeff * * 0 1", "count twice"),
        ("pair_style lj/long/coul/long long long 4\npair_coeff * * 0 1", "dispersion"),
        ("compute g all group/group all", "compute g would miss all Coulomb pairs"),
        ("compute p all pair/local dist force", "compute p of style pair/local"),
        ("compute m all stress/mop z center conf", "compute m of style stress/mop"),
        ("compute c all stress/cartesian z 1 NULL 0", "compute c of style stress/cartesian"),
        (
            "pair_style hybrid/overlay zero 4 soft 2\npair_coeff * * zero\npair_coeff * * soft 0\n"
            "special_bonds lj/coul 0.2 0.2 1\npair_modify pair soft special coul 0.5 0.2 1",
            "differ in their special Coulomb factors",
        ),
        (
            "pair_style coul/long 4\npair_coeff * *\ngroup o type 1\nfix e o electrode/conp 0 1.8",
            "ELECTRODE package",
        ),
        ("pair_style coul/cut 4\npair_coeff * *", "count twice"),
        (
            "pair_style hybrid/overlay zero 4 coul/dsf 0.2 4\n"
            "pair_coeff * * zero\npair_coeff * * coul/dsf",
            "count twice",
        ),
        ("neigh_modify exclude molecule/intra all", "neigh_modify exclude"),
        ("kspace_modify slab 3", "z is periodic"),
        ("kspace_modify force 1e-4", "kspace_modify force"),
        ("kspace_style shiftless 2", "tolerance is 2"),
        ("kspace_style shiftless", "takes one number"),
        ("kspace_style shiftless 1e-4 single", "the word double"),
    ],
)
def test_what_it_cannot_do_stops_the_run(setting, message):
    with pytest.raises(Refusal, match=message):
        lammps.run(fresh_water(3), OURS, setting, "run 0")
