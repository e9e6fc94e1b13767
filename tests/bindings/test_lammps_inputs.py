"""Inputs as people write them, with the pair style kept and with the whole sum."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from lammps_runs import RIGID, Lammps, relative_error

lammps = Lammps(Path(os.environ["LMP"]), Path(os.environ["LAMMPS_PLUGIN_PATH"]))
both_counts = pytest.mark.parametrize("ranks", [1, 4])

SALT = """
    units real
    atom_style full
    atom_modify map yes
    lattice sc 3 origin 0.5 0.5 0.5
    region box block 0 6 0 6 0 4
    create_box 2 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 6
    create_atoms 1 box
    variable odd atom (floor(x/3)+floor(y/3)+floor(z/3))%2
    variable shake atom 0.3*sin(5*x+7*y+11*z)
    variable turn atom 0.3*cos(3*x+13*y+2*z)
    group anions variable odd
    group cations subtract all anions
    set group anions type 2
    set type 1 charge 1
    set type 2 charge -1
    mass * 25
    displace_atoms all move v_shake v_turn v_shake units box
    reset_atoms id sort yes
    bond_style zero
    bond_coeff *"""
PAIRS = "pair_style lj/cut/coul/long 6 11\npair_coeff * * 0.1 2.7\npair_modify table 0"
EWALD = f"{PAIRS}\nkspace_style ewald 1e-9"
KEPT = f"{PAIRS}\nkspace_style shiftless 1e-6"
WHOLE = "pair_style lj/cut 6\npair_coeff * * 0.1 2.7\nkspace_style shiftless 1e-6"
both_ways = pytest.mark.parametrize("way", [KEPT, WHOLE], ids=["kept", "whole"])


def printed(*parts, values, ranks=1):
    line = " ".join(f"$({value}:%.12g)" for value in values)
    output = lammps.run(*parts, f'print "values {line}"', ranks=ranks).output
    return np.array(re.findall(r"^values (.*)", output, re.M)[-1].split(), float)


def of_atoms(*parts, columns, ranks=1):
    dump = f"dump atoms all custom 1 atoms.dump {columns}"
    return lammps.run(
        *parts, dump, "dump_modify atoms sort id format float %.15g\nrun 0", ranks=ranks
    ).atoms


@both_counts
@pytest.mark.parametrize(
    "pairs",
    [
        "lj/charmm/coul/long 5 6 11\npair_coeff * * 0.1 2.7",
        "buck/long/coul/long cut long 6 11\npair_coeff * * 900 0.3 20",
        "hybrid/overlay lj/cut 6 coul/long 11\n"
        "pair_coeff * * lj/cut 0.1 2\npair_coeff * * coul/long",
    ],
    ids=["charmm", "buckingham", "hybrid"],
)
def test_one_line_takes_the_place_of_ewald(pairs, ranks):
    given = f"{SALT}\npair_style {pairs}\npair_modify table 0"
    exact = lammps.snapshot(given, "kspace_style ewald 1e-9")
    run = lammps.snapshot(given, "kspace_style shiftless 1e-6", ranks=ranks)
    assert "leaves at G vector" in run.output
    # LAMMPS's own erfc has seven digits.
    assert relative_error(run.atoms, exact.atoms) < 1e-5
    for name, value in exact.thermo().items():
        assert run.thermo()[name] == pytest.approx(value, rel=1e-5, abs=1)


def test_it_honours_gewald_and_slab():
    slab = SALT.replace("units real", "units real\nboundary p p f")
    settings = "kspace_modify gewald 0.4 slab 5\nrun 0"
    exact, ours = (printed(slab, way, settings, values=["elong", "ecoul"]) for way in (EWALD, KEPT))
    assert ours == pytest.approx(exact, rel=2e-6)


@both_counts
@both_ways
def test_each_atoms_stress(way, ranks):
    stress = "compute s all stress/atom NULL virial"
    exact = of_atoms(SALT, EWALD, stress, columns="c_s[*]")
    assert relative_error(of_atoms(SALT, way, stress, columns="c_s[*]", ranks=ranks), exact) < 2e-5


@both_counts
@both_ways
def test_the_interaction_of_two_groups(way, ranks):
    between = """
        group some id 1:50
        compute a cations group/group anions kspace yes
        compute b some group/group cations kspace yes
        thermo_style custom step c_a c_b
        run 0"""
    values = ["c_a", "c_a[1]", "c_b", "c_b[3]"]
    exact = printed(SALT, EWALD, between, values=values)
    ours = printed(SALT, way, between, values=values, ranks=ranks)
    assert ours == pytest.approx(exact, rel=2e-5, abs=1e-3)


def test_the_whole_sum_leaves_distances_to_pair_local():
    count = "compute p all pair/local dist\ncompute m all reduce max c_p inputs local"
    assert 5 < printed(SALT, WHOLE, count, "thermo_style custom c_m\nrun 0", values=["c_m"]) < 6


@both_counts
def test_a_hybrid_styles_own_special_bonds(ranks):
    def energy(style, kspace):
        bonded = f"""
            special_bonds lj/coul 0.2 1 1
            pair_style hybrid {style} 11
            pair_coeff * * {style} 0 1
            pair_modify pair {style} special coul 0.6 1 1 table 0
            create_bonds single/bond 1 1 2
            kspace_style {kspace}
            run 0"""
        return printed(SALT, bonded, values=["pe"], ranks=ranks)

    exact = energy("lj/cut/coul/long", "ewald 1e-9")
    assert energy("lj/cut", "shiftless 1e-7") == pytest.approx(exact, rel=3e-6)


def test_charmms_pairs_may_be_cut_off_at_nothing():
    exact, ours = (
        printed(SALT, f"pair_style {style}\npair_coeff * * 0.1 2.7\n{more}\nrun 0", values=["pe"])
        for style, more in [
            ("lj/charmm/coul/long 5 6 11", "pair_modify table 0\nkspace_style ewald 1e-9"),
            ("lj/charmm/coul/charmm 5 6 0.01 0.02", "kspace_style shiftless 1e-7"),
        ]
    )
    assert ours == pytest.approx(exact, rel=3e-6)


@both_counts
@pytest.mark.parametrize("pairs", ["lj/cut/dipole/long 6 9", "lj/cut 6"])
def test_point_dipoles(pairs, ranks):
    def results(pairs, kspace, ranks):
        dipoles = f"""
            units lj
            atom_style hybrid sphere dipole
            lattice sc 0.125
            region box block 0 4 0 4 0 4
            create_box 1 box
            create_atoms 1 box
            reset_atoms id sort yes
            mass 1 1
            variable q atom 1-2*(id%2)
            variable a atom sin(id)
            variable b atom cos(3*id)
            set group all charge v_q dipole v_a v_b 0.5
            displace_atoms all move v_b v_a v_a units box
            pair_style {pairs}
            pair_coeff * * 0 1
            kspace_style {kspace}"""
        return of_atoms(dipoles, columns="fx fy fz tqx tqy tqz", ranks=ranks)

    exact = results("lj/long/dipole/long cut long 9", "ewald/disp 1e-8\npair_modify table 0", 1)
    assert relative_error(results(pairs, "shiftless 1e-6", ranks), exact) < 1e-4


@pytest.fixture(scope="module")
def liquid(tmp_path_factory):
    return lammps.equilibrate(7, 300, tmp_path_factory.mktemp("water") / "liquid.data")


FOUR_SITES = """
    set type 1 charge -1.04
    set type 2 charge 0.52
    pair_style lj/cut/tip4p/long 1 2 1 1 0.15 8
    pair_coeff * * 0 1
    pair_coeff 1 1 0.155 3.154
    pair_modify shift yes"""
# A few molecules stay flexible, as a solute is.
CHARMM = """
    pair_style lj/charmmfsw/coul/long 7 8
    pair_coeff 1 1 0.1521 3.1507
    pair_coeff 2 2 0.046 0.4
    special_bonds charmm
    group solute molecule 1:8
    group solvent subtract all solute"""


@both_counts
def test_four_site_water(liquid, ranks):
    per_atom = "pair_modify table 0\ncompute e all pe/atom\ncompute s all stress/atom NULL virial"
    columns = "fx fy fz c_e c_s[*]"
    exact = of_atoms(liquid, FOUR_SITES, "kspace_style pppm/tip4p 1e-7", per_atom, columns=columns)
    ours = of_atoms(
        liquid, FOUR_SITES, "kspace_style shiftless 1e-6", per_atom, columns=columns, ranks=ranks
    )
    assert relative_error(ours[:, :3], exact[:, :3]) < 1e-5
    # How a molecule's atoms share their part depends on g.
    molecules = [atoms[:, 3:].reshape(-1, 3, 7).sum(axis=1) for atoms in (ours, exact)]
    assert relative_error(molecules[0][:, 0], molecules[1][:, 0]) < 1e-4
    assert relative_error(molecules[0][:, 1:], molecules[1][:, 1:]) < 1e-4


@pytest.mark.parametrize(
    ("model", "pppm", "rigid"),
    [(FOUR_SITES, "pppm/tip4p", RIGID), (CHARMM, "pppm", RIGID.replace(" all ", " solvent "))],
    ids=["tip4p", "charmm"],
)
def test_energy_is_conserved_as_with_pppm(liquid, model, pppm, rigid):
    moving = "fix move all nve\ntimestep 0.5\nthermo_style custom step etotal\nthermo 5\nrun 500"
    theirs, ours = (
        lammps.run(liquid, model, f"kspace_style {style}", rigid, moving, ranks=2).thermo()[
            "TotEng"
        ]
        for style in (f"{pppm} 1e-5", "shiftless 1e-4")
    )
    assert np.ptp(ours[10:]) < 1.3 * np.ptp(theirs[10:])


@both_ways
@pytest.mark.parametrize(
    "trials",
    ["gcmc 1 2 2 1 5 300 -150 0.2 charge 1 full_energy", "widom 1 2 1 5 300 charge 1 full_energy"],
    ids=["gcmc", "widom"],
)
def test_trial_insertions_over_two_runs(way, trials):
    runs = f"atom_modify sort 0 0\nfix trials cations {trials}\n"
    runs += "run 2\nrun 2\nwrite_data out.data\nrun 0"
    exact, ours = (printed(SALT, style, runs, values=["pe", "atoms"]) for style in (EWALD, way))
    assert ours == pytest.approx(exact, rel=1e-5)


@both_ways
def test_a_scale_ends_with_its_fix(way):
    scaled = """
        run 0
        variable before equal $(elong)
        variable half equal 0.5
        fix scaling all adapt 1 kspace v_half
        run 0
        variable during equal $(elong)
        unfix scaling
        run 0"""
    before, during, after = printed(SALT, way, scaled, values=["v_before", "v_during", "elong"])
    assert [2 * during, after] == pytest.approx([before] * 2, rel=2e-6)


@both_ways
def test_warnings(way):
    output = lammps.run(SALT, way, "set atom 1 charge 3\nrun_style respa 2 2 pair 1\nrun 0").output
    assert "not charge neutral" in output
    assert ("kspace must be on the level of the pairs" in output) == (way == WHOLE)


def test_several_time_steps_conserve_energy():
    moving = """
        velocity all create 1000 3 loop geom
        run_style respa 2 4 bond 1 pair 1 kspace 2
        timestep 8
        fix move all nve
        thermo_style custom step etotal
        thermo 1
        run 50"""
    theirs, ours = (lammps.run(SALT, way, moving).thermo()["TotEng"] for way in (EWALD, KEPT))
    assert np.ptp(ours) < 1.2 * np.ptp(theirs)


LOOSE = WHOLE.replace("1e-6", "1e-3")


def test_differences_get_double_unasked():
    differences = """
        replicate 2 2 2
        group few id 1:2
        fix d few numdiff 1 1e-4
        variable miss atom (f_d[1]-fx)^2+(f_d[2]-fy)^2+(f_d[3]-fz)^2
        variable size atom fx^2+fy^2+fz^2
        compute sums few reduce sum v_miss v_size
        thermo_style custom step c_sums[*]
        run 0"""
    assert printed(SALT, LOOSE, differences, values=["sqrt(c_sums[1]/c_sums[2])"]) < 1e-6


def test_a_minimiser_gets_double_unasked():
    relax = "pair_style lj/smooth/linear 6\npair_coeff * * 0.3 3.2\nreplicate 2 2 2\n"
    relax += "minimize 0 1e-3 500 1000"
    assert printed(SALT, LOOSE, relax, values=["fnorm"]) < 0.02


def with_shells(gap):
    """Each ion becomes a core and a bonded shell, whose charges add up to the ion's."""
    return f"""
        lattice sc 3 origin $(0.5+{gap}/3) 0.5 0.5
        create_atoms 1 box
        group shells subtract all anions cations
        displace_atoms shells move v_shake v_turn v_shake units box
        variable split atom (1-2*v_odd)*(3-5*gmask(shells))
        set group all charge v_split
        pair_style zero 1
        pair_coeff * *
        create_bonds many all shells 1 0 0.9"""


@both_counts
@pytest.mark.parametrize("gap", [0, 1e-9])
def test_shells_on_their_cores_are_plain_ions(gap, ranks):
    whole = "pair_style zero 3\npair_coeff * *\nkspace_style shiftless 1e-7\nrun 0"
    exact = printed(SALT, EWALD, "run 0", values=["ecoul+elong"])
    ours = printed(SALT, with_shells(gap), whole, values=["elong"], ranks=ranks)
    assert ours == pytest.approx(exact, rel=1e-6)


@both_counts
def test_shells_beside_their_own_pair_style(ranks):
    pairs = "pair_style coul/long/cs 11\npair_coeff * *\npair_modify table 0"
    exact, ours = (
        printed(SALT, with_shells(0.02), pairs, style, "run 0", values=["pe", "fnorm"], ranks=ranks)
        for style in ("kspace_style ewald 1e-8", "kspace_style shiftless 1e-6")
    )
    assert ours == pytest.approx(exact, rel=1e-4)
