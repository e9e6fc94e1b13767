import numpy as np
import pytest
from foreign import Foreign, OnGpu, download

import shiftless
from shiftless._dlpack import _own_device

random = np.random.default_rng(3)
POINTS, CHARGES = random.random((200, 3)), random.normal(size=200)
on_gpu = pytest.mark.skipif(_own_device()[0] != 2, reason="this build is not for CUDA")


def exact_potential(points, charges, wavenumber=0):
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    waves = np.exp(1j * wavenumber * distances) if wavenumber else 1
    np.fill_diagonal(distances, np.inf)
    return waves / distances @ charges


def test_arrays_on_the_host_are_read_in_place_and_let_go():
    points, charges = Foreign(np.asfortranarray(POINTS)), Foreign(CHARGES[::-1])
    potential, gradient = shiftless.evaluate(points, charges)
    assert potential == pytest.approx(exact_potential(POINTS, CHARGES[::-1]))
    assert (points.releases, charges.releases) == (1, 1)
    assert potential.ctypes.data % 64 == gradient.ctypes.data % 64 == 0


@pytest.mark.parametrize(("device", "name"), [((2, 5), "cuda:5"), ((8, 0), "metal:0")])
def test_an_array_on_another_device_is_refused_by_name(device, name):
    with pytest.raises(ValueError, match=f"charges is on {name}, but this build runs on"):
        shiftless.evaluate(POINTS, Foreign(CHARGES, device))


@on_gpu
def test_results_lie_where_the_charges_do():
    plan = shiftless.Plan()
    plan.set_points(OnGpu(POINTS))
    potential, gradient = plan.evaluate(OnGpu(CHARGES))
    assert download(potential)[0] == pytest.approx(exact_potential(POINTS, CHARGES))
    assert (download(gradient)[0] == plan.evaluate(CHARGES)[1]).all()
    twice = download(plan.potential(potential))[0]
    assert twice == pytest.approx(exact_potential(POINTS, exact_potential(POINTS, CHARGES)))
    with pytest.raises(TypeError, match="from_dlpack"):
        np.asarray(potential)


@on_gpu
def test_floats_waves_and_pairs_on_the_gpu():
    points = np.asfortranarray(POINTS, np.float32)
    charges = CHARGES * (1 + 2j)
    plan = shiftless.Plan(kernel="helmholtz", wavenumber=2)
    plan.set_exclusions(OnGpu(np.array([[0, 1]], np.int32)))
    plan.set_points(OnGpu(points))
    exact = exact_potential(points.astype(float), charges, 2)
    exact[:2] -= exact_potential(points[:2].astype(float), charges[:2], 2)
    assert download(plan.potential(OnGpu(charges)))[0] == pytest.approx(exact)
    with pytest.raises(ValueError, match="charges is int64, but on a GPU must be"):
        plan.potential(OnGpu(np.ones(200, np.int64)))


@on_gpu
def test_a_result_lasts_while_it_is_shared_and_then_serves_again():
    plan = shiftless.Plan()
    plan.set_points(POINTS[:77])
    charges = OnGpu(CHARGES[:77])
    first = plan.potential(charges)
    capsule, address = first.__dlpack__(), download(first)[1]
    del first
    second = plan.potential(charges)
    assert download(second)[1] != address
    del capsule
    assert download(plan.potential(charges))[1] == address
