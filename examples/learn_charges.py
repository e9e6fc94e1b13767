"""Learns the charges of a molten salt from its forces alone. Draws learn_charges.png.

The salt is NaCl with a fifth of its cations calcium, in angstrom and eV. An ion's true charge
shrinks as ions of the other sign come near. The model knows neither that law nor any charge.
"""

import matplotlib.pyplot as plt
import torch
from torch import Tensor

from shiftless.torch import energy

torch.manual_seed(1)
COULOMB, FRAMES, SIDE = 14.3996, 12, 13.0
formal = torch.tensor([1.0, 2.0, -1.0])
species = torch.tensor([0] * 24 + [1] * 5 + [2] * 34).repeat(FRAMES)
batch, cell = torch.arange(FRAMES).repeat_interleave(63), SIDE * torch.eye(3)


def closeness(x: Tensor, length: float) -> Tensor:
    """Of each two ions of a frame, by their nearest images."""
    apart = x.view(FRAMES, -1, 1, 3) - x.view(FRAMES, 1, -1, 3)
    squared = (apart - SIDE * (apart / SIDE).round()).square().sum(3)
    return (-squared / length**2).exp() * (1 - torch.eye(63))


def crowding(x: Tensor) -> Tensor:
    is_anion = (species == 2).view(FRAMES, -1, 1)
    return (closeness(x, 2.5) * (is_anion != is_anion.mT)).sum(2).flatten()


def neutral(q: Tensor) -> Tensor:
    return q - q.view(FRAMES, -1).mean(1)[batch]


def true_charges(x: Tensor) -> Tensor:
    return neutral(formal[species] * (1 - 0.5 * (crowding(x) / 2).tanh().square()))


def forces(x: Tensor, q: Tensor, repulsion: Tensor) -> Tensor:
    total = COULOMB * energy(x, q, cell, batch, tol=1e-3).sum()
    total = total + repulsion * closeness(x, 1.3).sum()
    return -torch.autograd.grad(total, x, create_graph=True)[0]


# The frames come from Brownian dynamics at 1,400 K, with a limit on each step.
x = (SIDE * torch.rand(len(species), 3)).requires_grad_()
for _ in range(150):
    drift = 0.02 * forces(x, true_charges(x), torch.tensor(20.0)).detach()
    x = (x.detach() + drift.clamp(-0.2, 0.2) + 0.07 * torch.randn_like(x)).requires_grad_()
wanted = forces(x, true_charges(x), torch.tensor(20.0)).detach()

network = torch.nn.Sequential(torch.nn.Linear(4, 16), torch.nn.Tanh(), torch.nn.Linear(16, 1))
repulsion = torch.nn.Parameter(torch.tensor(1.0))
optimiser = torch.optim.LBFGS(
    [*network.parameters(), repulsion], max_iter=600, line_search_fn="strong_wolfe"
)


def learned_charges() -> Tensor:
    features = torch.cat([torch.eye(3)[species], crowding(x)[:, None]], 1)
    return neutral(network(features)[:, 0])


def loss() -> Tensor:
    optimiser.zero_grad()
    value = (forces(x, learned_charges(), repulsion) - wanted).square().mean()
    value.backward()
    return value.detach()


optimiser.step(loss)
true, learned = true_charges(x).detach(), learned_charges().detach()
learned *= (learned @ true).sign()  # Forces cannot tell q from -q.

for kind, name in enumerate(["Na", "Ca", "Cl"]):
    plt.plot(true[species == kind], learned[species == kind], ".", label=name)
plt.axline((0, 0), slope=1, color="grey", linewidth=0.5)
plt.gca().set(xlabel="true charge, e", ylabel="learned from forces, e", aspect="equal")
plt.legend()
plt.savefig("learn_charges.png", dpi=80, bbox_inches="tight")
error = (learned - true).square().mean().sqrt()
print(f"the charges are off by {error:.4f} e, and vary by {true[species == 2].std():.3f} e in Cl")
assert error < 0.01
