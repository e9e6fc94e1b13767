import copy
import doctest
import io
import re
from pathlib import Path

import pytest
import torch
import torchpme
import training

import shiftless.torch
from shiftless.torch import energy, potential


def test_the_manual(capsys):
    page = (Path(__file__).parents[3] / "docs" / "pytorch.md").read_text()
    program = "".join(re.findall("```python\n(.*?)```", page, re.DOTALL))
    exec(program, {})
    promised = re.findall(r"^ *print\(.*\)  # (.*)$", program, re.MULTILINE)
    assert promised and capsys.readouterr().out.splitlines() == promised


def test_docstrings():
    assert doctest.testmod(shiftless.torch, extraglobs={"torch": torch})[:] == (0, 2)


@pytest.mark.parametrize("sizes", [[30, 101, 8], [2000]])
def test_energies_and_forces_are_those_of_torch_pme(sizes):
    given = training.melts(sizes, 1)
    # With a net charge, and tilted.
    tilt = torch.tensor([[1, 0.1, 0], [0.3, 1, 0], [0, -0.2, 1]], dtype=torch.float64)
    x, cells = given.positions.double() @ tilt, given.cells.double() @ tilt
    sample = training.Sample(x, given.charges.double() + 0.1, cells, sizes)
    smeared = torchpme.CoulombPotential(smearing=2.0)
    calculator = torchpme.EwaldCalculator(smeared, lr_wavelength=1.0).double()

    def theirs(sample):
        return training.one_by_one(calculator, 13, sample)

    def ours(sample):
        return training.by_shiftless(1e-7, sample)

    torch.testing.assert_close(ours(sample), theirs(sample), rtol=1e-6, atol=0)
    exact = training.forces_of(theirs, sample)
    assert (training.forces_of(ours, sample) - exact).norm() < 2e-7 * exact.norm()


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float32, torch.float64])
def test_shapes_and_types(dtype):
    x = torch.tensor([[0, 0, 0], [5, 5, 5], [0, 0, 2]], dtype=dtype, requires_grad=True)
    q, batch = torch.tensor([[1, 2], [3, 3], [4, 8]]), torch.tensor([2, 0, 2], dtype=torch.int32)
    for found, exact in [
        (potential(x, q, batch=batch), [[2, 4], [0, 0], [0.5, 1]]),
        (potential(x, q[:, 1], batch=batch), [4, 0, 1]),
        (energy(x, q, batch=batch), [[0, 0], [0, 0], [2, 8]]),
        (energy(x[::2], q[::2]), [2, 8]),
        (energy(x[::2], q[::2, 0]), 2),
        (energy(x[:0], q[:0, 0]), 0),
        (energy(x[:0], q[:0, 0], batch=batch[:0]), []),
    ]:
        torch.testing.assert_close(found, torch.tensor(exact, dtype=dtype))
        assert torch.autograd.grad(found.sum(), x)[0].dtype == dtype


class Model(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.charges = torch.nn.Linear(1, 1)

    def forward(self, x, species, cells, batch):
        return 2 * energy(x, self.charges(species[:, None])[:, 0], cells, batch)


def inputs(seed):
    sample = training.melts([20, 31], seed)
    return sample.positions, sample.charges, sample.cells, sample.batch


def test_a_model_is_saved_copied_and_compiled():
    model, given = Model(), inputs(1)
    wanted = model(*given)
    torch.save(model, saved := io.BytesIO())
    loaded = torch.load(io.BytesIO(saved.getvalue()), weights_only=False)
    slope = torch.autograd.grad(wanted.sum(), model.charges.weight)
    for other in (loaded, copy.deepcopy(model), torch.compile(model, backend="aot_eager")):
        found = other(*given)
        torch.testing.assert_close(found, wanted)
        torch.testing.assert_close(torch.autograd.grad(found.sum(), other.charges.weight), slope)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_beside_the_workers_of_a_loader():
    model, data = Model(), [inputs(seed) for seed in range(4)]
    wanted = [model(*given) for given in data]
    loader = torch.utils.data.DataLoader(data, batch_size=None, num_workers=2, timeout=60)
    for _ in range(2):
        torch.testing.assert_close([model(*given) for given in loader], wanted)


@pytest.mark.parametrize(
    ("argument", "index", "value", "message"),
    [
        (0, (25, 1), torch.nan, "structure 1: .* positions for its point 5 is NaN"),
        (1, 3, torch.inf, "structure 0: .* charges for its point 3 is inf"),
        (2, (1, 2), 0, r"structure 1: the cell's vectors\[2\] has the length 0"),
        (2, (1, 0, 0), torch.nan, "structure 1: the cell's"),
        (2, 1, 1, "structure 1: the cell is singular"),
        (3, 7, 2, "atom 7 into structure 2, which is not between 0 and 1"),
        (3, 9, -1, "atom 9 into structure -1"),
    ],
)
def test_bad_values_are_refused_by_their_structure(argument, index, value, message):
    given = inputs(1)
    given[argument][index] = value
    with pytest.raises(ValueError, match=message):
        energy(*given)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"batch": torch.zeros(51)}, "batch must hold integers"),
        ({"batch": torch.zeros(50, dtype=torch.long)}, "batch has 50 entries"),
        ({"batch": None}, r"cell has the shape \(2, 3, 3\)"),
        ({"charges": torch.ones(50)}, r"charges \(50,\)"),
        ({"periodic": torch.ones(3, 3, dtype=torch.bool)}, "2 rows of 3 booleans"),
        ({"periodic": "xyz", "cell": None}, "needs a cell"),
        ({"kernel": "spline", "softening": 1}, "a batch takes"),
    ],
)
def test_bad_arguments_are_refused(change, message):
    given = dict(zip(("positions", "charges", "cell", "batch"), inputs(1)))
    with pytest.raises(ValueError, match=message):
        potential(**given | change)
