"""The little linear algebra that CMA-ES needs.

BLAS rounds differently with each count of threads, and a Ray worker has fewer than the driver.
These loops give the same result on every executor, and start no threads.
"""

import math

import numpy as np

from evo.kernels.arrays import Floats
from evo.kernels.jit import kernel


@kernel
def weighted_squares(rows: Floats, weights: Floats) -> Floats:
    """The sum of each row's outer product with itself, times its weight."""
    size = rows.shape[1]
    total = np.zeros((size, size))
    for row in range(len(rows)):
        for i in range(size):
            factor, entries, sums = weights[row] * rows[row, i], rows[row], total[i]
            for j in range(i + 1):
                sums[j] += factor * entries[j]
    for i in range(size):
        for j in range(i):
            total[j, i] = total[i, j]
    return total


@kernel
def cholesky(matrix: Floats) -> Floats:
    """The upper triangle U with U'U = matrix. It ends in NaN unless that is positive definite."""
    size = len(matrix)
    upper = np.zeros((size, size))
    for i in range(size):
        row = upper[i, i:]
        for j in range(size - i):
            row[j] = matrix[i, i + j]
        for k in range(i):
            factor, above = upper[k, i], upper[k, i:]
            for j in range(size - i):
                row[j] -= factor * above[j]
        pivot = math.sqrt(row[0]) if row[0] > 0 else math.nan
        for j in range(size - i):
            row[j] /= pivot
    return upper


@kernel
def times(rows: Floats, matrix: Floats) -> Floats:
    product = np.zeros((len(rows), matrix.shape[1]))
    for row in range(len(rows)):
        for i in range(len(matrix)):
            factor = rows[row, i]
            for j in range(matrix.shape[1]):
                product[row, j] += factor * matrix[i, j]
    return product


@kernel
def over(rows: Floats, upper: Floats) -> Floats:
    """The rows times the inverse of an upper triangle."""
    quotient = np.zeros(rows.shape)
    for row in range(len(rows)):
        for i in range(len(upper)):
            rest = rows[row, i]
            for k in range(i):
                rest -= quotient[row, k] * upper[k, i]
            quotient[row, i] = rest / upper[i, i]
    return quotient


def solve(matrix: Floats, vector: Floats) -> Floats:
    """The x with matrix x = vector, or NaN unless the matrix is positive definite."""
    upper = cholesky(matrix)
    halfway = over(vector[np.newaxis], upper)
    # Read from its last entry to its first, the transpose is an upper triangle again.
    return over(halfway[:, ::-1].copy(), upper.T[::-1, ::-1].copy())[0, ::-1].copy()
