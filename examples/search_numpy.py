"""Search every sampler of numpy's Generator over its whole legal range.

    variatebench run --plugin examples/search_numpy.py

docs/findings.md lists what it finds. Each claim is the law that numpy's manual states.
"""

import numpy as np
from scipy import stats

import variatebench as vb

Generator = np.random.Generator
LARGEST, INT64 = 1e308, 2**63 - 1
POSITIVE = vb.Between(1e-307, LARGEST)
NOT_NEGATIVE = vb.Between(0, LARGEST)
REAL = vb.Between(-LARGEST, LARGEST)
CHANCE = vb.Between(0, 1)
COUNT = vb.Between(0, INT64, integer=True)
# numpy takes any length; these are as long as a few thousand draws of them can be tested.
LENGTH = vb.Between(2, 200, integer=True)


def search(name, claims, sampler=None, **params):
    """Without a `sampler`, the method of that name is called with `params` as its keywords."""
    register = vb.register(claims=claims, params=[params], name=f"numpy.{name}")
    register(sampler or getattr(Generator, name))


search("random", stats.uniform())
search("standard_cauchy", stats.cauchy())
search("standard_exponential", stats.expon())
search("standard_normal", stats.norm())

search("beta", stats.beta, a=POSITIVE, b=POSITIVE)
search("chisquare", stats.chi2, df=POSITIVE)
search("exponential", stats.expon, scale=POSITIVE)
search("f", lambda dfnum, dfden: stats.f(dfnum, dfden), dfnum=POSITIVE, dfden=POSITIVE)
search(
    "gamma", lambda shape, scale: stats.gamma(shape, scale=scale), shape=POSITIVE, scale=POSITIVE
)
search("gumbel", stats.gumbel_r, loc=REAL, scale=POSITIVE)
search("laplace", stats.laplace, loc=REAL, scale=POSITIVE)
search("logistic", stats.logistic, loc=REAL, scale=POSITIVE)
search(
    "lognormal",
    lambda mean, sigma: stats.lognorm(sigma, scale=np.exp(mean)),
    mean=vb.Between(-708, 709),  # beyond these, the median is no double
    sigma=POSITIVE,
)
search(
    "noncentral_chisquare", lambda df, nonc: stats.ncx2(df, nonc), df=POSITIVE, nonc=NOT_NEGATIVE
)
search(
    "noncentral_f",
    lambda dfnum, dfden, nonc: stats.ncf(dfnum, dfden, nonc),
    dfnum=POSITIVE,
    dfden=POSITIVE,
    nonc=NOT_NEGATIVE,
)
search("normal", stats.norm, loc=REAL, scale=POSITIVE)
search("pareto", lambda a: stats.lomax(a), a=POSITIVE)
search("power", stats.powerlaw, a=POSITIVE)
search("rayleigh", stats.rayleigh, scale=POSITIVE)
search("standard_gamma", lambda shape: stats.gamma(shape), shape=POSITIVE)
search(
    "standard_gamma_float32",
    lambda shape: stats.gamma(shape),
    lambda rng, n, shape: rng.standard_gamma(shape, n, np.float32),
    shape=vb.Between(1e-37, 1e38),
)
search("standard_t", stats.t, df=POSITIVE)
search(
    "triangular",
    lambda peak, right: stats.triang(peak, scale=right),
    lambda rng, n, peak, right: rng.triangular(0, peak * right, right, n),
    peak=CHANCE,
    right=POSITIVE,
)
search("uniform", lambda low, high: stats.uniform(low, high - low), low=REAL, high=REAL)
search("vonmises", lambda kappa: stats.vonmises_line(kappa), mu=0, kappa=NOT_NEGATIVE)
search(
    "wald",
    lambda mean, scale: stats.invgauss(mean / scale, scale=scale),
    mean=POSITIVE,
    scale=POSITIVE,
)
search("weibull", lambda a: stats.weibull_min(a), a=POSITIVE)

search("binomial", stats.binom, n=COUNT, p=CHANCE)
search("choice", lambda a: stats.randint(0, a), a=vb.Between(1, INT64, integer=True))
search("geometric", stats.geom, p=CHANCE)
search(
    "hypergeometric",
    lambda good, bad, share: stats.hypergeom(good + bad, good, round(share * (good + bad))),
    lambda rng, n, good, bad, share: rng.hypergeometric(good, bad, round(share * (good + bad)), n),
    good=vb.Between(0, 10**9 - 1, integer=True),
    bad=vb.Between(0, 10**9 - 1, integer=True),
    share=CHANCE,
)
search("integers", stats.randint, low=0, high=vb.Between(1, INT64, integer=True))
search("logseries", stats.logser, p=CHANCE)
search("negative_binomial", stats.nbinom, n=POSITIVE, p=CHANCE)
search("poisson", lambda lam: stats.poisson(lam), lam=vb.Between(0, 1e19))
search("zipf", stats.zipf, a=vb.Between(1, LARGEST))

search(
    "dirichlet",
    lambda first, others: stats.dirichlet([first, others, others]),
    lambda rng, n, first, others: rng.dirichlet([first, others, others], n),
    first=POSITIVE,
    others=POSITIVE,
)
search(
    "multinomial",
    lambda trials, p: stats.multinomial(trials, [p, (1 - p) / 2, (1 - p) / 2]),
    lambda rng, n, trials, p: rng.multinomial(trials, [p, (1 - p) / 2, (1 - p) / 2], n),
    trials=COUNT,
    p=CHANCE,
)
search(
    "multivariate_hypergeometric",
    lambda each, share: stats.multivariate_hypergeom([each] * 3, round(share * 3 * each)),
    lambda rng, n, each, share: rng.multivariate_hypergeometric(
        [each] * 3, round(share * 3 * each), n
    ),
    each=vb.Between(1, 10**9 // 3, integer=True),
    share=CHANCE,
)
search(
    "multivariate_normal",
    lambda sd, rho: vb.MultivariateNormal([0, 0], [[1, rho * sd], [rho * sd, sd * sd]]),
    lambda rng, n, sd, rho: rng.multivariate_normal(
        [0, 0], [[1, rho * sd], [rho * sd, sd * sd]], n
    ),
    sd=vb.Between(1e-150, 1e150),  # beyond these, the variance is no double
    rho=vb.Between(-1, 1),
)
search("permutation", lambda x: vb.Permutation(x), x=LENGTH)
search(
    "permuted",
    lambda m: vb.Permutation(m),
    lambda rng, n, m: rng.permuted(np.tile(np.arange(m), (n, 1)), axis=1),
    m=LENGTH,
)
search(
    "choice_without_replacement",
    lambda m, k: vb.Subset(m, k, ordered=True),
    lambda rng, n, m, k: [rng.choice(m, k, replace=False) for _ in range(n)],
    m=vb.Between(2, 100_000, integer=True),
    k=LENGTH,
)


def shuffled(rng, n, m):
    rows = np.tile(np.arange(m), (n, 1))
    for row in rows:
        rng.shuffle(row)
    return rows


search("shuffle", lambda m: vb.Permutation(m), shuffled, m=LENGTH)
