"""One term of the outages from some faults, under a relaxed plan, and its derivatives.

The path from a fault to a node runs *up* to the last branch that feeds both, and then *down*.
The node suffers the term in the share::

    max(0, 1 − the isolating devices on the way up − restored(node))

`restored` is the greatest flow from the devices on the way down to the ties that can restore
their areas. It is found as the cheapest cut, in which each stretch of the way is paid for either
by its devices or by its ties. Fixing which nodes count, and which cut each one uses, gives a
linear function that is nowhere above the true outages.

- A *piece* is the faults of consecutive branches below a top one, with no device between them.
- A *level* is a branch on their way up. Its nodes are those whose way down starts just below it.
- A node is *dark* if it is counted as suffering the term. Any choice of dark nodes gives a true
  function, and the best choice is those whose share above is positive.
- A fault's *guard* is the protective device that trips. If it is a fuse, temporary faults blow it.
"""

from swopt.bound.options import FUSE, REMOTE
from swopt.bound.tables import NO_TRANSFER, ROUNDING, Tables
from swopt.compiled.decorators import inlined, inner
from swopt.reliability.grid import Records


@inner
def _darken(t: Tables, weight: float, restored: float) -> float:
    """Count some nodes as dark, unless they are spared. Return the weight that is counted.

    A fuse spares the nodes above it, but temporary faults blow it. So it counts as sparing only
    those beyond the weight that makes up for that.
    """
    walk = t.walk[0]
    suffered = 1 - walk.switched - restored
    counted = 0.0
    while suffered - walk.fused > ROUNDING:
        rest = weight - counted
        if walk.n_used == walk.n_passed or t.fuses[walk.n_used].due > walk.dark + rest:
            counted = weight
            walk.dark += rest
            break
        fuse = t.fuses[walk.n_used]
        before_due = max(fuse.due - walk.dark, 0.0)
        counted += before_due
        walk.dark += before_due
        walk.fused += fuse.share
        walk.n_used += 1
    walk.value += counted * suffered
    return counted


@inlined
def _count_ties(t: Tables, term: Records, on: Records) -> float:
    """Return the shares of the ties that can restore a branch's area."""
    total = 0.0
    for place in range(on.first_reach, on.last_reach):
        reach = t.reaches[int(term.island == REMOTE), place]
        reach.counted = reach.share if reach.fork < on.parting else 0.0
        reach.by_fork = False
        if 0 <= reach.fork < on.parting:
            opened = t.path_amounts[term.opener, on.parting]
            opened -= t.path_amounts[term.opener, reach.fork]
            if opened < reach.share - ROUNDING:
                reach.counted = opened
                reach.by_fork = True
        total += reach.counted
    return total


@inlined
def _extend_cut(t: Tables, term: Records, branch: int, level: int) -> None:
    """Find the cheapest cut down to a branch, from that down to its parent.

    `restored` is its price. `pending` is the price of a cut whose last stretch is paid for by
    ties, without those that lie further on.
    """
    on = t.branches[branch]
    before = 0.0
    on.pending = 0.0
    on.continues = False
    if on.parent != level:
        above = t.branches[on.parent]
        before = above.restored
        continued = above.pending
        for place in range(above.first_reach, above.last_reach):
            reach = t.reaches[int(term.island == REMOTE), place]
            if reach.onward != branch:
                continued += reach.counted
        on.continues = continued <= before + ROUNDING
        on.pending = continued if on.continues else before

    by_ties = on.pending + _count_ties(t, term, on)
    by_device = before + t.amounts[term.island, branch]
    # Of equal cuts, the one by ties has fewer variables, and so promises less.
    on.by_ties = by_ties <= by_device + ROUNDING
    on.restored = by_ties if on.by_ties else by_device


@inner
def _credit_ties(t: Tables, term: Records, on: Records, but_towards: int, flow: float) -> None:
    """Add to the derivatives by the ties of a branch's area, but for those beyond one child."""
    for place in range(on.first_reach, on.last_reach):
        reach = t.reaches[int(term.island == REMOTE), place]
        if reach.onward == but_towards or reach.fork >= on.parting:
            continue
        if reach.by_fork:
            t.path_slopes[term.opener, on.parting] -= flow
            t.path_slopes[term.opener, reach.fork] += flow
        else:
            reach.flow += flow


@inlined
def _rate_outside(t: Tables, branch: int, top: int, stop: int) -> float:
    """Return the rate of the piece's faults for which a branch is on the way down."""
    inside = t.branches[branch].rate if top <= branch < stop else 0.0
    return t.branches[top].rate - inside


@inlined
def _credit_cuts(t: Tables, term: Records, level: int, count: int, top: int, stop: int) -> None:
    """Go back over the visited branches, and credit what each dark node's cut is made of."""
    for slot in range(count - 1, -1, -1):
        branch = t.visited[slot]
        on = t.branches[branch]
        above = t.branches[on.parent]
        flow = on.restored_flow * _rate_outside(t, branch, top, stop)
        if on.by_ties:
            on.pending_flow += on.restored_flow
            if flow > 0:
                _credit_ties(t, term, on, branch, flow)
        else:
            t.slopes[term.island, branch] -= flow
        if on.parent == level:
            continue

        above.dark += on.dark
        if not on.by_ties:
            above.restored_flow += on.restored_flow
        if not on.continues:
            above.restored_flow += on.pending_flow
        elif on.pending_flow > 0:
            above.pending_flow += on.pending_flow
            flow = on.pending_flow * _rate_outside(t, on.parent, top, stop)
            _credit_ties(t, term, above, branch, flow)


@inlined
def _sweep_level(t: Tables, number: int, level: int, child: int, top: int, stop: int) -> None:
    """Visit the nodes in the area of `level`, but not in that of the child that the fault is in."""
    term = t.terms[number]
    seen = t.weights[number, child] if child != level else 0.0
    if term.island == NO_TRANSFER or t.branches[level].next_tied != level:
        _darken(t, t.weights[number, level] - seen, 0.0)
        return
    if t.branches[child].next_tied == child:
        # A child whose area a tie reaches is no part of the level's own weight.
        seen = 0.0
    _darken(t, t.own_weights[number, level] - seen, 0.0)

    count = 0
    end = t.branches[level].end
    branch = level + 1
    while branch < end:
        branch = t.branches[branch].next_tied
        if branch >= end:
            break
        on = t.branches[branch]
        if branch == child:
            branch = on.end
            continue
        parts_here = on.parent == level or top <= on.parent < stop
        on.parting = on.parent if parts_here else t.branches[on.parent].parting
        _extend_cut(t, term, branch, level)
        if 1 - t.walk[0].switched - t.walk[0].fused - on.restored <= ROUNDING:
            # `restored` never falls on the way down, so the whole area is spared.
            branch = on.end
            continue
        on.dark = _darken(t, t.own_weights[number, branch], on.restored)
        on.restored_flow = on.dark
        on.pending_flow = 0.0
        t.visited[count] = branch
        count += 1
        branch += 1
    _credit_cuts(t, term, level, count, top, stop)


@inlined
def _walk_up(t: Tables, number: int, top: int, stop: int) -> int:
    """Sweep each level from a piece's top upwards. Return the last that matters."""
    term = t.terms[number]
    walk = t.walk[0]
    walk.n_passed = walk.n_used = 0
    walk.switched = walk.fused = walk.dark = walk.value = 0.0
    level = top
    child = top
    while True:
        if 1 - walk.switched - walk.fused > ROUNDING:
            _sweep_level(t, number, level, child, top, stop)
        elif not term.blown:
            return child
        on = t.branches[level]
        on.dark = walk.dark
        if t.amounts[FUSE, level] > 0:
            fuse = t.fuses[walk.n_passed]
            fuse.branch = level
            fuse.share = t.amounts[FUSE, level]
            fuse.due = walk.dark + term.blown * t.weights[number, level]
            walk.n_passed += 1
        if on.is_guard:
            return level
        walk.switched += t.amounts[term.isolator, level] - t.amounts[FUSE, level]
        child = level
        level = on.parent


@inlined
def _fuse_loss(t: Tables, number: int, branch: int) -> float:
    """Return what temporary faults cost if a fuse here is the guard, less what it spares."""
    spared = t.walk[0].dark - t.branches[branch].dark
    return t.terms[number].blown * t.weights[number, branch] - spared


@inlined
def _charged_fuse(t: Tables, number: int) -> tuple[int, float]:
    """Return the fuse whose loss raises the bound most, and how much of that loss to charge.

    At a whole plan, a fault pays the `_fuse_loss` of its guard if that is a fuse, and nothing for
    any fuse above it. With x a fuse's share, and a charge between 0 and the loss of one *charged*
    fuse, that is at least::

        charge × x(charged) + the sum over all fuses of min(loss, 0) × x
        − the sum over the fuses below the charged one of max(charge − max(loss, 0), 0) × x

    For if the charged fuse is the guard, the charge is within its loss. If a lower fuse is, the
    last line takes the charge back down to that one's loss. A recloser cannot be the guard below
    a fuse, by the rules of coordination. `_credit_isolator` applies these coefficients.
    """
    best_branch = -1
    best_charge = 0.0
    best_value = 0.0
    for upper in range(t.walk[0].n_passed):
        # Beyond the loss at which the fuses below add up to this one's share, they take back more.
        left = t.fuses[upper].share
        charge = _fuse_loss(t, number, t.fuses[upper].branch)
        for lower in range(upper):
            left -= t.fuses[lower].share
            if left <= 0:
                charge = min(charge, _fuse_loss(t, number, t.fuses[lower].branch))
                break
        value = charge * t.fuses[upper].share
        for lower in range(upper):
            loss = max(_fuse_loss(t, number, t.fuses[lower].branch), 0.0)
            value -= max(charge - loss, 0.0) * t.fuses[lower].share
        if value > best_value:
            best_branch = t.fuses[upper].branch
            best_charge = charge
            best_value = value
    return best_branch, best_charge


@inner
def _credit_isolator(
    t: Tables, number: int, branch: int, rate: float, charged: int, charge: float
) -> float:
    """Add to the derivatives by a branch on the way up. Return what its fuse adds to the value."""
    spared = t.walk[0].dark - t.branches[branch].dark
    loss = _fuse_loss(t, number, branch)
    of_fuse = min(loss, 0.0)
    if branch == charged:
        of_fuse = charge
    elif branch > charged:
        of_fuse -= max(charge - max(loss, 0.0), 0.0)
    # A fuse has the isolator's ability too, but its own derivative stands in place of that one.
    t.slopes[t.terms[number].isolator, branch] -= rate * spared
    t.slopes[FUSE, branch] += rate * (spared + of_fuse)
    return rate * of_fuse * t.amounts[FUSE, branch]


@inlined
def add_term(t: Tables, number: int, top: int, stop: int) -> float:
    """Return one term of the piece from `top` to `stop`, and add its derivatives to the slopes."""
    for branch in range(top, stop):
        t.branches[branch].rate = t.rates[number, branch]
        t.branches[branch].dark = t.weights[number, branch]
    for branch in range(stop - 1, top, -1):
        t.branches[t.branches[branch].parent].rate += t.branches[branch].rate
    rate = t.branches[top].rate
    if rate <= 0:
        return 0.0

    last = _walk_up(t, number, top, stop)
    charged, charge = _charged_fuse(t, number)
    value = rate * t.walk[0].value
    branch = stop - 1
    while branch >= last:
        below = t.branches[branch].rate if branch > top else rate
        value += _credit_isolator(t, number, branch, below, charged, charge)
        branch = branch - 1 if branch > top else t.branches[branch].parent
    return value
