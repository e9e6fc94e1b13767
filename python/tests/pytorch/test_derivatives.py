import pytest
import torch
from torch.autograd import grad, gradcheck, gradgradcheck

from shiftless.torch import energy, potential

KERNELS = [{}, {"kernel": "yukawa", "kappa": 0.7}, {"kernel": "gaussian", "sigma": 0.4}]
SKEW = torch.tensor([[3.0, 0.2, -0.1], [0.9, 3.3, 0.4], [-0.5, 0.3, 3.9]], dtype=torch.float64)


def shaken(atoms, cell, channels=()):
    """No two atoms are close, so that differences keep their digits."""
    side = int(atoms ** (1 / 3)) + 1
    sites = torch.stack(torch.unravel_index(torch.randperm(side**3)[:atoms], (side,) * 3), 1)
    x = (sites + 0.5 * torch.rand(atoms, 3).double()) / side @ cell
    return x, torch.randn(atoms, *channels).double()


@pytest.fixture(autouse=True)
def _seed():
    torch.manual_seed(1)


@pytest.mark.parametrize("function", [energy, potential])
@pytest.mark.parametrize("kernel", KERNELS, ids=["coulomb", "yukawa", "gaussian"])
def test_a_mixed_batch(function, kernel):
    periodic = [[1, 1, 1], [1, 0, 1], [0, 0, 0], [0, 1, 0]]
    batch = torch.tensor([2, 0, 1, 0, 3, 1, 2, 3, 0])
    x, q = shaken(9, SKEW, (2,))
    cells = SKEW + 0.1 * torch.randn(4, 3, 3)
    inputs = [part.requires_grad_() for part in (x - 2, q, cells)]

    def summed(x, q, cells):
        return function(x, q, cells, batch, periodic, tol=1e-10, **kernel)

    assert gradcheck(summed, inputs, atol=1e-7, rtol=1e-6)
    assert gradgradcheck(summed, inputs, atol=1e-6, rtol=1e-5, fast_mode=True)


@pytest.mark.parametrize("function", [energy, potential])
@pytest.mark.parametrize("wanted", [(0,), (1,), (2,), (0, 1), (0, 1, 2)])
def test_the_default_tolerance_with_some_inputs(function, wanted):
    inputs = [*shaken(4, SKEW), SKEW.clone()]
    for i in wanted:
        inputs[i].requires_grad_()
    assert gradcheck(function, inputs)
    assert gradgradcheck(function, inputs)


@pytest.mark.parametrize("function", [energy, potential])
@pytest.mark.parametrize(("atoms", "periodic"), [(3000, "xyz"), (3000, "xy"), (20_000, "")])
def test_structures_that_take_the_mesh_or_the_tree(function, atoms, periodic):
    x, q = shaken(atoms, 6 * SKEW)
    moves, changes, probes = torch.randn(3, atoms, 3).double()

    def summed(along, cell):
        results = function(
            x + 0.01 * along[0] * moves, q + along[1] * changes[:, 0], cell, None, periodic, 1e-8
        )
        return results @ probes[:, 0] if results.ndim else results

    inputs = [torch.zeros(2).double().requires_grad_(), (6 * SKEW).requires_grad_(bool(periodic))]
    options = {"eps": 1e-4, "atol": 1e-4, "rtol": 1e-4, "fast_mode": True}
    assert gradcheck(summed, inputs, **options)
    assert gradgradcheck(summed, inputs, **options)


def dense_energy(x, q, cell):
    """Ewald's sum as textbooks have it, which PyTorch differentiates itself."""
    alpha, steps = 1.1, torch.cartesian_prod(*[torch.arange(-7.0, 8).double()] * 3)
    apart = x[:, None, None] - x[None, :, None] + steps[steps.abs().amax(1) < 3] @ cell
    is_self = apart.detach().norm(dim=3) == 0
    r = torch.where(is_self[..., None], 99, apart).norm(dim=3)
    k = 2 * torch.pi * steps[steps.any(1)] @ cell.inverse().T
    squared, phases = k.square().sum(1), k @ x.T
    powers = (phases.cos() @ q).square() + (phases.sin() @ q).square()
    waves = 2 * (powers * (-squared / 4 / alpha**2).exp() / squared).sum()
    waves = torch.pi / cell.det() * (waves - q.sum() ** 2 / 2 / alpha**2)
    return q @ (torch.erfc(alpha * r) / r).sum(2) @ q / 2 + waves - alpha / torch.pi**0.5 * q @ q


def through_potential(x, q, cell, tol):
    return q @ potential(x, q, cell, tol=tol) / 2


@pytest.mark.parametrize("function", [energy, through_potential])
@pytest.mark.parametrize(
    ("dtype", "tol"), [(torch.float32, 1e-4), (torch.float64, 1e-6), (torch.float64, 1e-9)]
)
@pytest.mark.parametrize("term", range(3), ids=["energy", "forces", "stress"])
def test_a_loss_has_the_gradient_of_a_dense_sum(function, dtype, tol, term):
    positions, weights = (part.to(dtype) for part in shaken(12, SKEW))

    def gradients(energy_of, dtype):
        x, w = (part.detach().to(dtype).requires_grad_() for part in (positions, weights))
        strain = torch.eye(3, dtype=dtype, requires_grad=True)
        moved, cell = x @ strain, SKEW.float().to(dtype) @ strain
        total = energy_of(moved, w * moved.square().sum(1).sqrt().tanh(), cell)
        outputs = (total, *grad(total, (x, strain), create_graph=True))
        (outputs[term] - 1).square().sum().backward()
        return w.grad, x.grad, strain.grad

    exact = gradients(dense_energy, torch.float64)
    for found, wanted in zip(gradients(lambda *given: function(*given, tol=tol), dtype), exact):
        assert (found - wanted).norm() < 3 * tol * wanted.norm()


@pytest.mark.parametrize("function", [energy, potential])
def test_charges_that_start_at_zero(function):
    x, q = shaken(4, SKEW)
    assert gradgradcheck(function, [part.requires_grad_() for part in (x, 0 * q, SKEW.clone())])


@pytest.mark.parametrize("function", [energy, potential])
def test_missing_derivatives_raise(function):
    x, q = shaken(4, SKEW)
    x.requires_grad_()
    # The cube gives x another way into each derivative, so that none could be found unused.
    value = function(x, q, SKEW).sum() + x.pow(4).sum()
    for _ in range(2):
        value = grad(value, x, create_graph=True)[0][0, 0]
    with pytest.raises(NotImplementedError, match="third"):
        grad(value, x)
    with pytest.raises(NotImplementedError, match="by sigma"):
        function(x, q, kernel="gaussian", sigma=torch.ones((), requires_grad=True))
    with pytest.raises(NotImplementedError), torch.autograd.forward_ad.dual_level():
        function(torch.autograd.forward_ad.make_dual(x, x.detach()), q)


def test_later_steps_of_a_loop_take_the_hessian_from_their_forward_pass():
    for _ in range(3):
        given = [part.float() for part in shaken(9, SKEW)]
        found = []
        for function, dtype in ((energy, torch.float32), (dense_energy, torch.float64)):
            x, q = (part.to(dtype, copy=True).requires_grad_() for part in given)
            slope = grad(function(x, q, SKEW.float().to(dtype)), x, create_graph=True)[0]
            found.append(grad(slope.square().sum(), x)[0])
        assert (found[0] - found[1]).norm() < 3e-6 * found[1].norm()


def test_calls_may_interleave():
    first, second = ([part.requires_grad_() for part in shaken(size, SKEW)] for size in (5, 8))
    together = (energy(*first, SKEW), energy(*second, SKEW))
    for total, inputs in zip(together, (first, second)):
        found, exact = (
            grad(grad(value, inputs[0], create_graph=True)[0].square().sum(), inputs[1])[0]
            for value in (total, dense_energy(*inputs, SKEW))
        )
        assert (found - exact).norm() < 3e-6 * exact.norm()
