"""The benchmark's baseline: a model's equations as they are printed, from PyTorch's stock parts.

`literal(model)` has the same weights and computes the same function, which the tests check.
"""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

import torch
from torch import Tensor, nn

from hmp_nb.layers.graph import Activation, GraphConv
from hmp_nb.layers.scattering import diffusion
from hmp_nb.layers.spectrum import SpectrumScores
from hmp_nb.layers.subgraphs import SubgraphBlock
from hmp_nb.layers.unified import UnifiedGraph
from hmp_nb.learn.forecaster import Forecaster
from hmp_nb.models.spgsn import ScatteringBlock


class Literal(nn.Module):
    """Holds a layer's weights; a subclass gives its equation."""

    def __init__(self, layer: Any) -> None:
        super().__init__()
        self.layer = layer

    def __getattr__(self, name: str) -> Any:
        """A model's losses may read the layer's weights."""
        layer = super().__getattr__("layer")
        return layer if name == "layer" else getattr(layer, name)


class LiteralActivation(Literal):
    """Batch normalisation, tanh and dropout."""

    def forward(self, x: Tensor) -> Tensor:
        a = self.layer
        statistics = a.mean.flatten(), a.variance.flatten(), a.gain.flatten(), a.bias.flatten()
        normal = nn.functional.batch_norm(x.flatten(1), *statistics, self.training)
        return nn.functional.dropout(normal.view(x.shape).tanh(), a.dropout.p, self.training)


class LiteralConv(Literal):
    """A X W."""

    def forward(self, x: Tensor) -> Tensor:
        y = self.layer.adjacency @ (x @ self.layer.weight)
        return y if self.layer.bias is None else y + self.layer.bias


class LiteralSubgraphs(Literal):
    """X plus the mean of act(A_k X W_k)."""

    def forward(self, x: Tensor) -> Tensor:
        block = self.layer
        each = [a @ (x @ w) for a, w in zip(block.adjacencies, block.weights, strict=True)]
        mean = block.activation(torch.stack(each, dim=1)).mean(dim=1)
        return x + nn.functional.dropout(mean, block.dropout.p, self.training)


class LiteralUnified(nn.Module):
    """(mask * A) X, with a dense A over all joints in all frames."""

    def __init__(self, graph: UnifiedGraph) -> None:
        super().__init__()
        self.adjacency = nn.Parameter(graph.dense(graph.blocks.detach()))
        self.register_buffer("mask", graph.dense(torch.ones_like(graph.blocks)))

    def forward(self, x: Tensor) -> Tensor:
        y = (self.mask * self.adjacency) @ x.flatten(1, 2)
        return y.unflatten(1, (x.shape[1], -1))


class LiteralScattering(Literal):
    """The tree a branch at a time and the scores a leaf at a time, for the body and each part."""

    def scatter(self, x: Tensor, part: int) -> Tensor:
        adjacency, raw = self.layer.graphs[part], self.layer.raw
        tree, scores, leaves = self.layer.tree, self.layer.scores, [x]
        for bank, weights in zip(tree.banks, tree.weights, strict=True):
            pairs = list(zip(bank(diffusion(adjacency)), weights, strict=True))
            leaves = [(h @ (parent @ w)).tanh() for parent in leaves for h, w in pairs]
        if raw is not None:
            leaves.append(raw(adjacency @ x).tanh())
        if self.layer.norms:
            stack = torch.stack(leaves)
            leaves = list(self.layer.norms[part](stack.flatten(0, 2)).view(stack.shape))
        if not isinstance(scores, SpectrumScores):
            raise NotImplementedError("Only the paper's own aggregation has a literal form.")
        whole = scores.whole(sum(leaves) / len(leaves)).relu()
        f1 = torch.cat([scores.from_whole.weight, scores.from_leaf.weight], dim=1)
        hidden = [
            nn.functional.linear(torch.cat([whole, leaf], dim=-1), f1, scores.from_whole.bias)
            for leaf in leaves
        ]
        omega = torch.stack([scores.score(h.tanh().mean(dim=1)) for h in hidden]).softmax(dim=0)
        return sum(w[..., None] * leaf for w, leaf in zip(omega, leaves, strict=True))

    def forward(self, x: Tensor) -> Tensor:
        block = self.layer
        body = self.scatter(x, 0)
        if block.parts is not None:
            halves = [self.scatter(h, n) for n, h in enumerate(block.parts(x), 1)]
            body = body + block.parts.join(*(block.fusion(*halves) if block.fusion else halves))
        return x + block.activation(block.dense(body))


FORMS: dict[type, Callable[[Any], nn.Module]] = {
    Activation: LiteralActivation,
    GraphConv: LiteralConv,
    SubgraphBlock: LiteralSubgraphs,
    UnifiedGraph: LiteralUnified,
    ScatteringBlock: LiteralScattering,
}


def literal(model: Forecaster) -> Forecaster:
    """A copy of `model` with each tuned layer in its literal form."""
    model = deepcopy(model)
    for parent in list(model.modules()):
        for name, child in list(parent.named_children()):
            if type(child) in FORMS:
                setattr(parent, name, FORMS[type(child)](child))
    return model.train(model.training)
