"""Maximum likelihood for any declared model, by damped Newton steps on all parameters at once.

Every constraint is linear, so a step taken in their null space keeps them exactly.
"""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.data.mortality.dataset import Mortality
from nhedge.fit.models import ESTIMATED, LOG, Model

MAX_ITERATIONS = 200
STEP_TOLERANCE = 1e-7  # converged when a full step moves no parameter by more


@dataclass(frozen=True)
class Fit:
    model: Model
    data: Mortality
    alpha: Floats  # [age]
    beta: Floats  # [age, index]
    kappa: Floats  # [index, year]
    cohorts: Ints  # years of birth with an estimate
    gamma: Floats  # [cohort]
    used: Bools  # [age, year]: the cells that carry weight
    predictor: Floats  # [age, year], with no cohort effect where there is no estimate
    deviance: float
    parameters: int
    converged: bool
    iterations: int
    vector: Floats  # all free parameters, to start a refit from

    @property
    def rates(self) -> Floats:
        """Fitted m for the log link, and q for the logit."""
        return self.model.link.rate(self.predictor)

    def estimates(self) -> dict[str, tuple[str, Ints, Floats]]:
        """Each estimated series: what it is indexed by, those indexes, and its values."""
        shapes = (self.model.common.betas if self.model.common else ()) + self.model.betas
        found = {"alpha": ("age", self.data.ages, self.alpha)} if self.model.age_effect else {}
        for i, shape in enumerate(shapes):
            if shape is ESTIMATED:
                found[f"beta_{i + 1}"] = ("age", self.data.ages, self.beta[:, i])
            found[f"kappa_{i + 1}"] = ("year", self.data.years, self.kappa[i])
        if len(self.gamma):
            found["gamma"] = ("year of birth", self.cohorts, self.gamma)
        return found


class _Problem:
    """The cells that carry weight, and where each block of parameters lies in one vector."""

    def __init__(self, model: Model, data: Mortality, clipped: int, offset: Floats) -> None:
        self.model, self.data, self.offset = model, data, offset
        born = data.years[None, :] - data.ages[:, None]
        self.used = (data.exposures > 0) & (born >= born.min() + clipped)
        self.used &= born <= born.max() - clipped
        self.cohorts = np.zeros(0, dtype=np.int64)
        if model.cohort_degree is not None:
            # A cohort with no deaths, or no survivors, would have an infinite effect.
            survivors = (model.link is LOG) | (data.deaths < 2 * data.exposures)
            self.cohorts = np.unique(born[self.used & (data.deaths > 0) & survivors])
            self.used &= np.isin(born, self.cohorts)
        self.age, self.year = np.nonzero(self.used)
        self.cohort = np.searchsorted(self.cohorts, born[self.used])
        self.deaths = data.deaths[self.used]
        self.exposure = model.link.exposure(self.deaths, data.exposures[self.used])

        self.size = 0
        ages, years = self.used.shape
        self.alpha = self._block(ages * model.age_effect)
        self.betas = [self._block(0 if shape else ages) for shape in model.betas]
        self.kappas = [self._block(years) for _ in model.betas]
        self.gamma = self._block(len(self.cohorts))
        self.shapes = [shape(data.ages.astype(float)) if shape else None for shape in model.betas]

    def _block(self, size: int) -> Ints:
        self.size += size
        return np.arange(self.size - size, self.size)

    def constraints(self, vector: Floats) -> Floats:
        """Rows C such that C times a step is zero.

        An estimated beta keeps its length while fitting, since its sum may be near zero.
        """
        held: list[tuple[Ints, Floats | float]] = [(b, vector[b]) for b in self.betas if len(b)]
        held += [(block, 1.0) for block in self.kappas if self.model.age_effect]
        degrees = 0 if self.model.cohort_degree is None else self.model.cohort_degree + 1
        rows = np.zeros((len(held) + degrees, self.size))
        for row, (block, coefficients) in enumerate(held):
            rows[row, block] = coefficients
        for degree in range(degrees):
            rows[len(held) + degree, self.gamma] = (self.cohorts - self.cohorts.mean()) ** degree
        return rows

    def unpack(self, vector: Floats) -> tuple[Floats, Floats, Floats]:
        alpha = vector[self.alpha] if self.model.age_effect else np.zeros(len(self.data.ages))
        betas = [
            vector[b] if s is None else s for b, s in zip(self.betas, self.shapes, strict=True)
        ]
        return alpha, np.column_stack(betas), vector[np.array(self.kappas)]

    def predictor(self, vector: Floats) -> Floats:
        alpha, beta, kappa = self.unpack(vector)
        predictor = self.offset + alpha[:, None] + beta @ kappa
        if len(self.gamma):
            predictor[self.used] += vector[self.gamma][self.cohort]
        return predictor

    def deviance(self, vector: Floats) -> float:
        with np.errstate(all="ignore"):  # a wild trial step is rejected by its result
            expected = self.exposure * self.model.link.rate(self.predictor(vector)[self.used])
            return float(self.model.link.deviance(self.deaths, expected, self.exposure).sum())

    def derivatives(self, vector: Floats) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood's gradient, and its expected and observed information."""
        _, beta, kappa = self.unpack(vector)
        rate = self.model.link.rate(self.predictor(vector)[self.used])
        residual = self.deaths - self.exposure * rate
        weight = self.exposure * self.model.link.variance(rate)
        # Each cell depends on one parameter of each block: (its position, the partial derivative).
        ones = np.ones(len(rate))
        terms = [(self.alpha[self.age], ones)] if len(self.alpha) else []
        terms += [(self.gamma[self.cohort], ones)] if len(self.gamma) else []
        curvature = np.zeros((self.size, self.size))
        for i, (betas, kappas) in enumerate(zip(self.betas, self.kappas, strict=True)):
            terms.append((kappas[self.year], beta[self.age, i]))
            if len(betas):
                terms.append((betas[self.age], kappa[i, self.year]))
                curvature[betas[self.age], kappas[self.year]] = residual
        where, partial = (np.array(part) for part in zip(*terms, strict=True))
        gradient = np.bincount(where.ravel(), (partial * residual).ravel(), self.size)
        pairs = (where[:, None] * self.size + where[None]).ravel()
        products = ((partial * weight)[:, None] * partial[None]).ravel()
        expected = np.bincount(pairs, products, self.size**2).reshape(self.size, self.size)
        return gradient.astype(float), expected.astype(float), expected - curvature - curvature.T

    def start(self) -> Floats:
        """Least squares on crude rates, with the leading component for an estimated beta."""
        data, link = self.data, self.model.link
        exposure = link.exposure(data.deaths, data.exposures)
        pooled = (data.deaths.sum(axis=1) + 0.5) / (exposure.sum(axis=1) + 1)
        # Shrinking towards the age's pooled rate keeps sparse and empty cells finite.
        crude = link.predictor((data.deaths + 5) / (exposure + 5 / pooled[:, None])) - self.offset
        alpha = crude.mean(axis=1) * self.model.age_effect
        centred = crude - alpha[:, None]
        vector = np.zeros(self.size)
        vector[self.alpha] = alpha[: len(self.alpha)]
        for block in self.betas:
            if len(block):
                vector[block] = np.linalg.svd(centred, full_matrices=False)[0][:, 0]
        beta = self.unpack(vector)[1]
        vector[np.array(self.kappas)] = np.linalg.lstsq(beta, centred)[0]
        return vector


def fit_model(
    model: Model,
    data: Mortality,
    clipped_cohorts: int = 0,
    offset: Floats | None = None,
    start: Floats | None = None,
) -> Fit:
    """Fit a model. `offset` [age, year] is a fixed part of the predictor."""
    problem = _Problem(model, data, clipped_cohorts, np.zeros(1) if offset is None else offset)
    if start is None or len(start) != problem.size:
        start = problem.start()
    vector, converged, iterations = _maximise(problem, start.copy())
    for betas, kappas in zip(problem.betas, problem.kappas, strict=True):
        if len(betas):
            total = vector[betas].sum()
            vector[betas], vector[kappas] = vector[betas] / total, vector[kappas] * total
    alpha, beta, kappa = problem.unpack(vector)
    return Fit(
        model=model,
        data=data,
        alpha=alpha,
        beta=beta,
        kappa=kappa,
        cohorts=problem.cohorts,
        gamma=vector[problem.gamma],
        used=problem.used,
        predictor=problem.predictor(vector),
        deviance=problem.deviance(vector),
        parameters=problem.size - len(problem.constraints(vector)),
        converged=converged,
        iterations=iterations,
        vector=vector,
    )


def _maximise(problem: _Problem, vector: Floats) -> tuple[Floats, bool, int]:
    deviance = problem.deviance(vector)
    rounding = 1e-13 * problem.exposure.sum()  # the deviance is a difference of sums this large
    damping = 0.0
    for iteration in range(1, MAX_ITERATIONS + 1):
        gradient, expected, observed = problem.derivatives(vector)
        if not (np.diag(expected) > 0).all():  # some parameter has no data at all
            break
        scale, constraints = 1 / np.sqrt(np.diag(expected)), problem.constraints(vector)
        free = np.linalg.qr((constraints * scale).T, mode="complete")[0][:, len(constraints) :]
        free *= scale[:, None]
        information = free.T @ observed @ free
        at_a_maximum = _positive_definite(information)
        if not at_a_maximum:
            information = free.T @ expected @ free + 1e-12 * np.eye(len(information))
        while True:
            damped = information + damping * np.eye(len(information))
            step = free @ np.linalg.solve(damped, free.T @ gradient)
            if (trial := problem.deviance(vector + step)) <= deviance + rounding:
                break
            if (damping := max(10 * damping, 1e-8)) > 1e8:
                return vector, False, iteration
        vector, deviance = vector + step, trial
        if (
            at_a_maximum
            and damping == 0
            and np.abs(step / (1 + np.abs(vector))).max() < STEP_TOLERANCE
        ):
            return vector, True, iteration
        damping = damping / 10 if damping > 1e-9 else 0.0
    return vector, False, iteration


def _positive_definite(matrix: Floats) -> bool:
    try:
        np.linalg.cholesky(matrix - 1e-11 * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return True
