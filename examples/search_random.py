"""Search every sampler of Python's `random` over its whole legal range.

    variatebench run --plugin examples/search_random.py

docs/findings.md lists what it finds. Each claim is the law that Python's manual states.
"""

import math
import random

from scipy import stats

import variatebench as vb

LARGEST = 1e308
POSITIVE = vb.Between(1e-307, LARGEST)
REAL = vb.Between(-LARGEST, LARGEST)
CHANCE = vb.Between(0, 1)
# Python's integers have no end, but scipy's laws have.
WHOLE = vb.Between(1, 2**63 - 1, integer=True)
# It takes any length; these are as long as a few thousand draws of them can be tested.
LENGTH = vb.Between(2, 200, integer=True)


def search(name, claims, sampler=None, **params):
    """Without a `sampler`, the function of that name is called with `params` as its keywords."""
    register = vb.register(claims=claims, params=[params], name=f"random.{name}")
    register(sampler or getattr(random, name))


def normal(mu, sigma):
    return stats.norm(mu, sigma)


def shuffled(m):
    items = list(range(m))
    random.shuffle(items)
    return items


search("random", stats.uniform())

search("betavariate", lambda alpha, beta: stats.beta(alpha, beta), alpha=POSITIVE, beta=POSITIVE)
search("expovariate", lambda lambd: stats.expon(scale=1 / lambd), lambd=POSITIVE)
search(
    "gammavariate",
    lambda alpha, beta: stats.gamma(alpha, scale=beta),
    alpha=POSITIVE,
    beta=POSITIVE,
)
search("gauss", normal, mu=REAL, sigma=POSITIVE)
search(
    "lognormvariate",
    lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
    mu=vb.Between(-708, 709),  # beyond these, the median is no double
    sigma=POSITIVE,
)
search("normalvariate", normal, mu=REAL, sigma=POSITIVE)
search("paretovariate", lambda alpha: stats.pareto(alpha), alpha=POSITIVE)
search(
    "triangular",
    lambda peak, high: stats.triang(peak, scale=high),
    lambda peak, high: random.triangular(0, high, peak * high),
    peak=CHANCE,
    high=POSITIVE,
)
search("uniform", lambda a, b: stats.uniform(min(a, b), abs(b - a)), a=REAL, b=REAL)
search(
    "vonmisesvariate",
    lambda kappa: stats.vonmises_line(kappa, loc=math.pi),
    mu=math.pi,
    kappa=vb.Between(0, LARGEST),
)
search(
    "weibullvariate",
    lambda alpha, beta: stats.weibull_min(beta, scale=alpha),
    alpha=POSITIVE,
    beta=POSITIVE,
)

if hasattr(random, "binomialvariate"):  # from Python 3.12 on
    search("binomialvariate", stats.binom, n=WHOLE, p=CHANCE)
search("choice", lambda m: stats.randint(0, m), lambda m: random.choice(range(m)), m=WHOLE)
search(
    "choices",
    lambda m: stats.randint(0, m),
    lambda seed, n, m: random.Random(seed).choices(range(m), k=n),
    m=WHOLE,
)
search(
    "choices_with_weights",
    lambda first, others: vb.Categorical([first, others, others]),
    lambda seed, n, first, others: random.Random(seed).choices(
        range(3), [first, others, others], k=n
    ),
    first=POSITIVE,
    others=POSITIVE,
)
search(
    "getrandbits",
    lambda k: stats.randint(0, 2**k),
    lambda k: random.getrandbits(k),
    k=vb.Between(1, 62, integer=True),
)
search("randint", lambda b: stats.randint(1, b + 1), a=1, b=WHOLE)
search("randrange", lambda m: stats.randint(0, m), lambda m: random.randrange(m), m=WHOLE)
search(
    "sample",
    lambda m, k: vb.Subset(m, k, ordered=True),
    lambda m, k: random.sample(range(m), k),
    m=vb.Between(2, 100_000, integer=True),
    k=LENGTH,
)
search("shuffle", lambda m: vb.Permutation(m), shuffled, m=LENGTH)
