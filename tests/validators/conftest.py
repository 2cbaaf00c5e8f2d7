import pytest

import variatebench as vb


@pytest.fixture
def judged():
    """The verdict and the headline of one case, at a size that suits a test."""

    def judge(generator, claim, **options):
        case = vb.check(generator, claim, **{"n": 50_000, "seeds": 2, **options}).cases[0]
        return case.verdict, case.message or case.checks[0].message

    return judge
