from hypothesis import given, settings
from hypothesis import strategies as st

from mzn_qubo.program import Domain, Table

sets = st.frozensets(st.integers(-8, 8))


@settings(derandomize=True, max_examples=200, deadline=None)
@given(sets, sets, st.integers(-10, 10))
def test_a_domain_behaves_as_a_set(a, b, value):
    first, second = Domain.of(a), Domain.of(b)
    assert list(first) == first.array().tolist() == sorted(a)
    assert (first & second, first | second, first - second) == (Domain.of(a & b), Domain.of(a | b), Domain.of(a - b))
    assert (first <= second, value in first, first.size) == (a <= b, value in a, len(a))
    assert first.without(value) == Domain.of(a - {value})
    assert Domain.between(value, 4) & first == first & Domain.between(value, 4) == first.within(value, 4)
    assert first.within(value, 4) == Domain.of(v for v in a if value <= v <= 4)
    if a:
        assert first.nearest(value) == min(a, key=lambda v: (abs(v - value), v))
        assert [first.position(v) for v in sorted(a)] == list(range(len(a)))


def test_equal_tables_are_one_object():
    rows, columns = Domain.of([1, 5]), Domain.between(0, 2)
    table = Table.of([rows, columns], [[1, 2, 3], [4, 5, 6]])
    assert table.at(5, 1) == 5
    assert table.transposed().transposed() is table
    assert table.restricted((rows, Domain.of([0, 2]))) is Table.of([rows, Domain.of([0, 2])], [1, 3, 4, 6])
