"""A Gaussian belief about each sounding, and the one that best stands for a mixture of them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import rel_entr

from retrieval.batch import Batch

_NEGLIGIBLE = 1e-12  # smaller weights would only make denormal numbers, which are slow


@dataclass(frozen=True)
class Gaussian(Batch):
    """`mean` (sounding, element) and `covariance` (sounding, element, element)."""

    mean: np.ndarray
    covariance: np.ndarray
    rarity: np.ndarray | float = 0.0
    """What it cost, as a χ², to narrow a mixture to this: large for polar air in the tropics."""


def blend(weights: np.ndarray, means: np.ndarray, covariances: np.ndarray, beforehand: np.ndarray) -> Gaussian:
    """The mean and covariance of a mixture, whose `weights` were `beforehand` until the radiances were seen.

    Weights are (sounding, member) and `means` (sounding, member, element). The members'
    `covariances` may be the same for all soundings, and then lack the first axis. The result has their precision.
    """
    weights = np.where(weights > _NEGLIGIBLE, weights, 0)
    mean = np.vecmat(weights, means)
    apart, shares = (means - mean[:, None]).astype(covariances.dtype), weights.astype(covariances.dtype)
    covariance = (apart.mT * shares[:, None]) @ apart
    covariance += np.vecmat(shares, covariances.reshape(*covariances.shape[:-2], -1)).reshape(covariance.shape)
    return Gaussian(mean, covariance, 2 * rel_entr(weights, beforehand).sum(axis=1))
