"""Optimal estimation, with a prior that a first pass has narrowed to the right kind of air and surface."""

from dataclasses import replace

import numpy as np

from atmosphere.climatology.regimes import AIR, TEMPERATURE
from retrieval.prior.gaussian import Gaussian
from retrieval.problem import Fit, Problem
from retrieval.solvers.clouds import with_clouds
from retrieval.solvers.estimate import Estimate, innovation_covariance
from retrieval.solvers.gauss_newton import gauss_newton, linear_update
from retrieval.solvers.iteration import bounded
from retrieval.state import SKIN, SURFACE


def optimal_estimation(problem: Problem) -> Estimate:
    """Solve under a clear sky, then under a cloud wherever that may explain the radiances better."""
    rough, fit, prior = first_pass(problem)
    estimate = with_clouds(problem, gauss_newton(problem, prior, rough, fit))
    return replace(estimate, iterations=estimate.iterations + 1)


def first_pass(problem: Problem) -> tuple[np.ndarray, Fit, Gaussian]:
    """One step under the whole prior: the rough state, its fit, and the narrower prior that agrees with them."""
    wide = problem.prior()
    rough = bounded(problem, linear_update(problem.first_fit, np.zeros_like(wide.mean), wide))
    fit = problem.fit(rough)
    return rough, fit, _narrowed_prior(problem, rough, fit)


def _narrowed_prior(problem: Problem, rough: np.ndarray, fit: Fit) -> Gaussian:
    air = problem.guess.air.gaussian(rough)
    jacobian = fit.jacobian * problem.free
    # The skin follows the lowest air, so here the surface's first element is the skin's excess over it.
    lowest = TEMPERATURE.stop - 1
    jacobian[..., lowest] += jacobian[..., SKIN]
    of_air = replace(fit, jacobian=jacobian[..., AIR])
    unexplained = fit.residual + np.matvec(fit.jacobian, rough) - np.matvec(of_air.jacobian, air.mean)
    spread = innovation_covariance(of_air, of_air.jacobian.astype(air.covariance.dtype) @ air.covariance)
    return problem.joined(air, problem.guess.surface.gaussian_given(unexplained, jacobian[..., SURFACE], spread))
