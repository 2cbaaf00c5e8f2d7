"""Faults of joint laws: vectors, counts, directions and matrices."""

from collections.abc import Callable

import numpy as np
from scipy import stats
from scipy.spatial.transform import Rotation

from variatebench._audit import joint_samplers as right
from variatebench._audit.joint_samplers import SCALE, gram, unit
from variatebench._audit.specimens import FAULTS, Rng
from variatebench.validators import LKJ, Claim, Distribution, JointDensity, SameAs
from variatebench.validators._data.types import Array, Floats

joint = FAULTS.kind("a wrong joint law")
category = FAULTS.kind("a wrong category")
impossible = FAULTS.kind("impossible vectors and matrices")

_P = np.array([0.125, 0.25, 0.125, 0.5])


def _law(name: str, *parameters: object) -> Callable[[], Claim]:
    return lambda: Distribution(getattr(stats, name)(*parameters))


@joint(_law("special_ortho_group", 3), "mean of the angle of rotation is 1.57.*not 2.207")
def uniform_axis_and_angle(rng: Rng, n: int) -> Floats:
    vectors = unit(rng.normal(size=(n, 3))) * rng.uniform(0, np.pi, (n, 1))
    return np.asarray(Rotation.from_rotvec(vectors).as_matrix())


@joint(_law("special_ortho_group", 3), r"standard deviation of entry \[2, 0\] is 0.70")
def uniform_euler_angles(rng: Rng, n: int) -> Floats:
    return np.asarray(Rotation.from_euler("xyz", rng.uniform(0, 2 * np.pi, (n, 3))).as_matrix())


@joint(lambda dim: Distribution(stats.ortho_group(dim)), r"mean of entry \[", dim=[4, 20])
def qr_without_the_sign_fix(rng: Rng, n: int, dim: int) -> Floats:
    return np.asarray(np.linalg.qr(rng.normal(size=(n, dim, dim)))[0])


@joint(_law("ortho_group", 6), "determinant is 1, not 0.*special_ortho_group")
def reflections_left_out(rng: Rng, n: int) -> Floats:
    q = right.orthogonal(rng, n, 6)
    q[:, 0] *= np.linalg.det(q)[:, None]
    return q


@joint(_law("invwishart", 9, SCALE), r"mean of entry \[\d, \d\]")
def inverse_wishart_from_the_wrong_factor(rng: Rng, n: int) -> Floats:
    """It is L A⁻ᵀ that has the law, and not L A⁻¹."""
    return gram(np.linalg.cholesky(SCALE) @ np.linalg.inv(right.triangles(rng, n, [9, 8, 7])))


@joint(_law("wishart", 100, SCALE), r"mean of entry \[2, 2\] is 30\d.*not 300")
def bartlett_with_equal_degrees_of_freedom(rng: Rng, n: int) -> Floats:
    return gram(np.linalg.cholesky(SCALE) @ right.triangles(rng, n, [100] * 3))


@joint(_law("multivariate_t", [0, 0, 0], np.eye(3), 8), "(minus|Mahalanobis).*share one χ² divisor")
def each_coordinate_with_its_own_divisor(rng: Rng, n: int) -> Floats:
    return rng.standard_t(8, (n, 3))


@joint(_law("uniform_direction", 3), "(law|deviation) of coordinate")
def normalised_cube(rng: Rng, n: int) -> Floats:
    return unit(rng.uniform(-1, 1, (n, 3)))


@joint(_law("vonmises_fisher", [0, 0, 1], 20), "the angle to mu")
def normalised_normal_as_von_mises_fisher(rng: Rng, n: int) -> Floats:
    return unit(rng.normal([0, 0, 1], 20**-0.5, (n, 3)))


@joint(_law("dirichlet", [1, 1, 1]), "standard deviation of coordinate . is 0.1.*not 0.2357")
def normalised_uniforms_as_dirichlet(rng: Rng, n: int) -> Floats:
    u = rng.random((n, 3))
    return np.asarray(u / u.sum(axis=1, keepdims=True))


@joint(lambda: LKJ(5, 2), r"standard deviation of correlation \[")
def onion_off_by_one_row(rng: Rng, n: int) -> Floats:
    return gram(unit(right.triangles(rng, n, [8, 7, 6, 5, 3.5])))


def _turned(x: Floats) -> Floats:
    """Turns Clayton's copula by a quarter, after which it is not symmetric."""
    return np.column_stack([x[:, 0], 1 - x[:, 1]])


@joint(lambda: JointDensity(lambda x: right.clayton_log_density(_turned(x)), 2), "reverse order")
def copula_with_swapped_arguments(rng: Rng, n: int) -> Floats:
    return _turned(right.clayton(rng, n, 2))[:, ::-1]


@joint(lambda: JointDensity(right.clayton_log_density, 2), "correlation .* too low|density is low")
def copula_slightly_too_weak(rng: Rng, n: int) -> Floats:
    return right.clayton(rng, n, 1.95)


@joint(
    lambda: JointDensity(lambda x: -np.einsum("ij,ij->i", x, x) / 2, 12),
    "spread of coordinate 3 is too high",
)
def one_coordinate_of_twelve_too_wide(rng: Rng, n: int) -> Floats:
    return np.asarray(rng.normal(size=(n, 12)) * np.where(np.arange(12) == 3, 1.05, 1))


@joint(lambda: JointDensity(right.two_modes_log_density, 2), "mean of coordinate . is too high")
def separated_modes_with_wrong_weights(rng: Rng, n: int) -> Floats:
    return right.two_modes(rng, n, 0.31)


@joint(lambda: SameAs(lambda rng, n: right.wishart(rng, n, 12, np.eye(10))), r"entry \[7, 7\]")
def one_variance_off_beside_reference(rng: Rng, n: int) -> Floats:
    return right.wishart(rng, n, 12, np.diag([1] * 7 + [1.08, 1, 1]))


@category(_law("multinomial", 20, _P), "mean of the count of category [12] is")
def multinomial_moves_one_category(rng: Rng, n: int) -> Array:
    return rng.multinomial(20, _P + np.array([0, -0.002, 0.002, 0]), n)


@category(_law("multivariate_hypergeom", [50, 100, 50, 200], 20), "standard deviation of the count")
def urn_with_replacement(rng: Rng, n: int) -> Array:
    return rng.multinomial(20, _P, n)


@impossible(_law("multinomial", 20, _P), "wrong total.*sums to 19, not 20")
def multinomial_loses_a_draw(rng: Rng, n: int) -> Array:
    return rng.multinomial(20 - (rng.random(n) < 1e-4), _P)


@impossible(_law("uniform_direction", 3), "off the unit sphere.*length is 0.99")
def normalised_with_an_epsilon(rng: Rng, n: int) -> Floats:
    z = rng.normal(size=(n, 3))
    return np.asarray(z / (np.linalg.norm(z, axis=1, keepdims=True) + 1e-6))


@impossible(_law("ortho_group", 4), "not orthogonal.*columns . and . have the inner product")
def columns_only_normalised(rng: Rng, n: int) -> Floats:
    q = right.orthogonal(rng, n, 4)
    return unit(q.swapaxes(1, 2) + 1e-4 * rng.normal(size=q.shape)).swapaxes(1, 2)


@impossible(lambda: LKJ(4, 10), "not positive definite.*least eigenvalue is -")
def independent_correlations(rng: Rng, n: int) -> Floats:
    below = np.tril(2 * rng.beta(11, 11, (n, 4, 4)) - 1, -1)
    return below + below.swapaxes(1, 2) + np.eye(4)
