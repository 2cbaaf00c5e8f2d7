"""The linear congruential generator, with any multiplier, increment and modulus."""

import math
from typing import Self

from variatebench.generators._uniform.primes import prime_factors
from variatebench.generators._uniform.recurrence import Recurrence
from variatebench.generators._uniform.stream import Stream, random_below
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.types import Array, Floats, RandomSource

Constants = tuple[int, int, int]

LCG48 = (25214903917, 11, 2**48)
MINSTD = (16807, 0, 2**31 - 1)
MCG40 = (5**17, 0, 2**40)
MCG128 = (pow(5, 100109, 2**128), 0, 2**128)


class LCG(Stream):
    """The stream x -> (a x + c) mod m from x = seed; its uniforms are the new states over m.

    `seed` is the starting state, or a uniform source from which to draw one out of all the valid
    states. With c = 0 a state must have no factor in common with m, or the period collapses.
    """

    def __init__(self, a: int, c: int, m: int, seed: int | RandomSource) -> None:
        self.m = integer("m", m, 2)
        self.a = self._residue("a", a, 1)
        self.c = self._residue("c", c, 0)
        if hasattr(seed, "random"):
            seed = random_below(seed, self.m)
            while self.c == 0 and math.gcd(seed, self.m) > 1:
                seed = (seed + 1) % self.m
        self.state = self._residue("seed", seed, 0 if self.c else 1)
        if self.c == 0:
            rule = "be odd" if self.m.bit_count() == 1 else f"share no factor with m = {self.m}"
            require(math.gcd(self.state, self.m) == 1, "seed", seed, f"{rule} when c = 0")

    @classmethod
    def lcg48(cls, seed: int | RandomSource) -> Self:
        """The generator of drand48 and java.util.Random, without their scrambling of the seed."""
        return cls(*LCG48, seed)

    @classmethod
    def minstd(cls, seed: int | RandomSource) -> Self:
        """Park and Miller's minimal standard, 16807 modulo 2**31 - 1."""
        return cls(*MINSTD, seed)

    @classmethod
    def mcg40(cls, seed: int | RandomSource) -> Self:
        """5**17 modulo 2**40, from an odd seed."""
        return cls(*MCG40, seed)

    @classmethod
    def mcg128(cls, seed: int | RandomSource) -> Self:
        """5**100109 modulo 2**128, from an odd seed."""
        return cls(*MCG128, seed)

    def __repr__(self) -> str:
        return f"LCG(a={self.a}, c={self.c}, m={self.m}, seed={self.state})"

    def states(self, n: int) -> Array:
        """The next n states: uint64, or Python integers where m is above 2**64."""
        n = integer("n", n, 0)
        states = self._recurrence().outputs((self.state, 1), n)
        self._skip(n)
        return states

    def has_full_period(self) -> bool:
        """The Hull-Dobell test: whether the stream visits all m states."""
        # Every prime of m divides a - 1 exactly when m divides a high power of a - 1.
        return (
            math.gcd(self.c, self.m) == 1
            and pow(self.a - 1, self.m.bit_length(), self.m) == 0
            and (self.m % 4 != 0 or self.a % 4 == 1)
        )

    def period(self) -> int:
        """The length of the cycle that this stream is on, or will fall into."""
        if self.has_full_period():
            return self.m
        # Where a shares a prime with m, the run-in is no longer than that prime's exponent.
        start = self.jumped(self.m.bit_length())
        # The period divides the number of invertible affine maps, m * phi(m).
        primes = prime_factors(self.m)
        period = self.m**2 * math.prod(p - 1 for p in primes) // math.prod(primes)
        for prime in primes.union(*(prime_factors(p - 1) for p in primes)):
            while period % prime == 0 and start.jumped(period // prime).state == start.state:
                period //= prime
        return period

    def substreams(self, count: int, length: int) -> list[Self]:
        """`count` streams, `length` steps apart: disjoint for their first `length` numbers."""
        count, length = integer("count", count, 1), integer("length", length, 1)
        period = self.period()
        rule = f"be at most {period // count} for {count} substreams to fit in the period {period}"
        require(count * length <= period, "length", length, rule)
        streams = [self.jumped(0)]
        while len(streams) < count:
            streams.append(streams[-1].jumped(length))
        return streams

    def _residue(self, name: str, value: object, minimum: int) -> int:
        residue = integer(name, value, minimum)
        require(residue < self.m, name, value, f"be below m = {self.m}")
        return residue

    def _recurrence(self) -> Recurrence:
        return Recurrence(((self.a, self.c), (0, 1)), self.m)

    def _next(self, n: int) -> Floats:
        values = self._recurrence().uniforms((self.state, 1), n)
        self._skip(n)
        return values

    def _skip(self, steps: int) -> None:
        recurrence = self._recurrence()
        if steps < 0:
            rule = "not be negative where a and m share a factor"
            require(math.gcd(self.a, self.m) == 1, "steps", steps, rule)
            inverse = pow(self.a, -1, self.m)
            recurrence = Recurrence(((inverse, -inverse * self.c % self.m), (0, 1)), self.m)
        self.state = recurrence.advanced((self.state, 1), abs(steps))[0]
