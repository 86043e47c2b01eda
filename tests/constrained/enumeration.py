"""Every feasible sample of a small CQM, found by backtracking. It reads nothing but the CQM."""

from collections import defaultdict


def feasible_samples(cqm):
    labels = list(cqm.variables)
    ranges = {label: (int(cqm.lower_bound(label)), int(cqm.upper_bound(label))) for label in labels}
    rows, rows_of = [], defaultdict(list)
    for constraint in cqm.constraints.values():
        left = constraint.lhs
        rows.append(
            (
                list(left.iter_linear()),
                list(left.iter_quadratic()),
                constraint.rhs - left.offset,
                constraint.sense.value,
            )
        )
        for label in left.variables:
            rows_of[label].append(rows[-1])

    def possible(linear, quadratic, bound, sense):
        spans = [[bias * end for end in ranges[label]] for label, bias in linear]
        spans += [[bias * a * b for a in ranges[x] for b in ranges[y]] for x, y, bias in quadratic]
        return sum(map(min, spans)) <= bound and (sense == "<=" or sum(map(max, spans)) >= bound)

    def extend(depth):
        if depth == len(labels):
            yield {label: ranges[label][0] for label in labels}
            return
        label = labels[depth]
        low, high = ranges[label]
        for value in range(low, high + 1):
            ranges[label] = (value, value)
            if all(possible(*row) for row in rows_of[label]):
                yield from extend(depth + 1)
        ranges[label] = (low, high)

    return extend(0) if all(possible(*row) for row in rows) else iter(())
