"""Pyomo models of the gallery's problems, and ways to hand them to the command."""

import pyomo.environ as pyo
from command import COMMAND
from pyomo.mpec import Complementarity, complements


def quadratics(a, b, c):
    return lambda x: [
        3 * x[0] ** 2 + 2 * x[0] * x[1] + 2 * x[1] ** 2 + x[2] + 3 * x[3] - 6,
        2 * x[0] ** 2 + x[0] + x[1] ** 2 + a * x[2] + 2 * x[3] - 2,
        3 * x[0] ** 2 + x[0] * x[1] + 2 * x[1] ** 2 + 2 * x[2] + b * x[3] - c,
        x[0] ** 2 + 3 * x[1] ** 2 + 2 * x[2] + 3 * x[3] - 3,
    ]


def market(costs, betas, scale, gamma):
    def margins(x):
        price = (5000 / sum(x)) ** (1 / gamma)
        return [
            cost + (scale * q) ** (1 / beta) - price * (1 - q / (gamma * sum(x)))
            for cost, beta, q in zip(costs, betas, x, strict=True)
        ]

    return margins


def walras(shift):
    return lambda x: [
        -x[1] + x[2] + x[3],
        x[0] - 0.9 * (5 * x[2] + 3 * x[3]) / (x[1] + shift),
        5 - x[0] - 0.1 * (5 * x[2] + 3 * x[3]) / (x[2] + shift),
        3 - x[0],
    ]


def hs66(x):
    s, t = pyo.exp(x[0]), pyo.exp(x[1])
    gradient = [-0.8 + x[3] * s + x[5], -x[3] + x[4] * t + x[6], 0.2 - x[4] + x[7]]
    return [*gradient, x[1] - s, x[2] - t, 100 - x[0], 100 - x[1], 10 - x[2]]


def differences(x):
    padded = [0, *x, 0]
    return [2 * padded[i + 1] - padded[i] - padded[i + 2] + 1 for i in range(len(x))]


def implicit(shape):
    return lambda x: [v + 0.5 + shape(f) for v, f in zip(x, differences(x), strict=True)]


COURNOT_5 = market([10, 8, 6, 4, 2], [1.2, 1.1, 1, 0.9, 0.8], 5, 1.1)
COURNOT_10 = market(
    [5, 3, 8, 5, 1, 3, 7, 4, 6, 3], [1.2, 1, 0.9, 0.6, 1.5, 1, 0.7, 1.1, 0.95, 0.75], 10, 1.2
)

# F, G and a start; all work on numbers as well as on Pyomo's variables.
GALLERY = {
    "kojima-shindo": (quadratics(10, 9, 9), list, [0] * 4),
    "josephy": (quadratics(3, 3, 1), list, [100] * 4),
    "billups": (lambda x: [(x[0] - 1) ** 2 - 1.01], list, [0]),
    "mathiesen": (walras(0), list, [1] * 4),
    "mathiesen-modified": (walras(1), list, [100] * 4),
    "hs66": (hs66, list, [0] * 8),
    "cournot-10": (COURNOT_10, list, [10] * 10),
    "cournot-5": (COURNOT_5, COURNOT_5, [1] * 5),
    "squares": (lambda x: [v**2 for v in x], lambda x: [x[0] ** 2 + 10, x[1] ** 2 + 1], [10, 1]),
    "quasi-variational": (
        lambda x: [2 * x[0] + 8 / 3 * x[1] - 100 / 3, 1.25 * x[0] + 2 * x[1] - 22.5],
        lambda x: [15 - x[1], 20 - x[0]],
        [0, 0],
    ),
    "implicit-linear": (differences, implicit(lambda f: f), [0] * 4),
    "implicit-nonlinear": (differences, implicit(lambda f: f * (1.5 - 0.25 * f)), [-0.5] * 4),
}


def model_of(conditions, start, bounds=(None, None)):
    """A model with the variables x, whose conditions(x) are complementarities or equations."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(start)), initialize=dict(enumerate(start)), bounds=bounds)
    items = conditions(list(model.x.values()))
    pairs = [complements(*item) for item in items if isinstance(item, tuple)]
    others = [item for item in items if not isinstance(item, tuple)]
    model.pair = Complementarity(range(len(pairs)), rule=lambda _, k: pairs[k])
    model.row = pyo.Constraint(range(len(others)), rule=lambda _, k: others[k])
    return model


def gallery_model(name):
    F, G, start = GALLERY[name]
    return model_of(lambda x: [(f >= 0, g >= 0) for f, g in zip(F(x), G(x), strict=True)], start)


def values(model):
    return [variable.value for variable in model.x.values()]


def solve(model, load=True, **options):
    solver = pyo.SolverFactory("path", executable=COMMAND)
    return solver.solve(model, options=options, load_solutions=load).solver


def solution(model, **options):
    outcome = solve(model, **options)
    assert outcome.termination_condition == pyo.TerminationCondition.optimal, outcome.message
    return values(model)


def write(model, path="model.nl"):
    pyo.TransformationFactory("mpec.nl").apply_to(model)
    model.write(path, format="nl", io_options={"symbolic_solver_labels": True})
    return path
