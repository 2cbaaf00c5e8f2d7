"""Prime factors, as far as the period of a congruential generator needs them."""

import itertools
import math

from variatebench.validators import UsageError

_SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41)
_PATIENCE = 2**21  # enough for a second-largest factor of about twelve digits


def prime_factors(number: int) -> set[int]:
    found = set()
    for prime in _SMALL_PRIMES:
        while number % prime == 0:
            found.add(prime)
            number //= prime
    if number == 1:
        return found
    if _is_prime(number):
        return found | {number}
    divisor = _divisor(number)
    return found | prime_factors(divisor) | prime_factors(number // divisor)


def _is_prime(number: int) -> bool:
    """Miller-Rabin, for a number with no small factor."""
    twos = ((number - 1) & (1 - number)).bit_length() - 1
    odd = (number - 1) >> twos
    return all(
        pow(base, odd, number) == 1
        or any(pow(base, odd << i, number) == number - 1 for i in range(twos))
        for base in _SMALL_PRIMES
    )


def _divisor(number: int) -> int:
    """A proper divisor of a composite number, by Pollard's rho."""
    increments = itertools.count(1)
    slow = fast = 2
    increment = next(increments)
    for _ in range(_PATIENCE):
        slow = (slow * slow + increment) % number
        fast = ((fast * fast + increment) ** 2 + increment) % number
        divisor = math.gcd(slow - fast, number)
        if divisor == number:
            slow, fast, increment = 2, 2, next(increments)
        elif divisor > 1:
            return divisor
    raise UsageError(f"the period needs the prime factors of {number}, which are too large to find")
