import numpy as np
import scipy.sparse as sp


def residual(g, f, lower=0, upper=np.inf):
    return np.abs(np.median(np.broadcast_arrays(g - upper, f, g - lower), axis=0)).max()


def laplacian(m):
    line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(m, m))
    return sp.kronsum(line, line, format="csr")


def membrane(m):
    return laplacian(m), np.sin(np.linspace(0, 7, m * m)) / m**2
