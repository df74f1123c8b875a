"""A plan under change: compiled code tries changes, prices them, and keeps or undoes them.

The price of a change is its effect on the goal, plus penalties for the bounds that it breaks.
"""

from problems.records import Ledger
from swopt.compiled.decorators import inlined, inner
from swopt.reliability.coordination import miscoordinated
from swopt.reliability.grid import RECLOSER, Records
from swopt.reliability.scoring import score_stale, set_kind

# In units of `Goal.scale`, each weight outweighs all that follow it: a device that is not in
# stock or not coordinated, a bound broken, the size of the breach, and the goal itself. A hard
# bound weighs `HARD_FACTOR` times another.
EXCESS_WEIGHT = 1e6
BREACH_WEIGHT = 1e4
STRICT_WEIGHT = 1e3
HARD_FACTOR = 50.0
_BEYOND_BRIM, _LONG_QUEUE = 30.0, 3
# The smallest gain that is not a rounding.
LEAST_GAIN = 1e-11


@inlined
def switch_cost(s: Ledger, branch: int, kind: int) -> float:
    """Return the yearly cost of a kind of device on a branch."""
    site = s.grid.branches[branch]
    if kind == 0:
        return 0.0
    return site.stay_cost if kind == site.home else s.grid.kinds[kind].cost + site.site_cost


@inlined
def goal_cost(s: Ledger, branch: int, kind: int) -> float:
    """Return what a device adds to the goal by itself."""
    goal = s.goal[0]
    cost = goal.switch_weight * switch_cost(s, branch, kind)
    return cost + s.tolls[goal.table, branch, kind] if goal.table >= 0 else cost


@inlined
def toll(s: Ledger, account: Records, branch: int, kind: int) -> float:
    """Return what a device adds to an account by itself."""
    cost = account.spend * switch_cost(s, branch, kind)
    return cost + s.tolls[account.table, branch, kind] if account.table >= 0 else cost


@inner
def tally(s: Ledger, branch: int, kind: int, sign: int) -> None:
    """Count a site's kind in (sign 1) or out (−1) of the number of switches and the stock."""
    goal = s.goal[0]
    home = s.grid.branches[branch].home
    if kind:
        goal.excess += max(sign - goal.room, 0) - max(-goal.room, 0)
        goal.room -= sign
    if goal.keep and (kind > goal.n_catalogue or (home and not kind)):
        stock = s.stock[kind if kind else home]
        goal.excess -= max(-stock.spare, 0) + max(stock.loose, 0)
        if kind:
            stock.spare -= sign
        if kind != home:
            stock.loose += -sign if kind else sign
        goal.excess += max(-stock.spare, 0) + max(stock.loose, 0)


@inlined
def charge(s: Ledger, branch: int, kind: int) -> None:
    """Account for a change of kind that is about to be made."""
    g, goal = s.grid, s.goal[0]
    site = g.branches[branch]
    before = site.kind
    goal.spent += goal_cost(s, branch, kind) - goal_cost(s, branch, before)
    for index in range(goal.first_shared, len(s.accounts)):
        account = s.accounts[index]
        account.spent += toll(s, account, branch, kind) - toll(s, account, branch, before)
    if goal.counted:
        tally(s, branch, before, -1)
        tally(s, branch, kind, 1)
    if max(g.kinds[kind].role, g.kinds[before].role) >= RECLOSER and branch < len(g.listed):
        s.books[site.feeder].suspect = 1


@inner
def _assign(s: Ledger, branch: int, kind: int) -> None:
    charge(s, branch, kind)
    set_kind(s.grid, branch, kind)


@inlined
def put(s: Ledger, branch: int, kind: int) -> None:
    """Change a site, so that `undo` can take it back."""
    goal = s.goal[0]
    if kind != s.grid.branches[branch].kind:
        s.journal[goal.depth, 0] = branch
        s.journal[goal.depth, 1] = s.grid.branches[branch].kind
        goal.depth += 1
        _assign(s, branch, kind)


@inlined
def undo(s: Ledger, depth: int) -> None:
    """Take back all changes since the journal had this depth."""
    goal = s.goal[0]
    while goal.depth > depth:
        goal.depth -= 1
        _assign(s, s.journal[goal.depth, 0], s.journal[goal.depth, 1])


@inlined
def trail(s: Ledger, branch: int) -> None:
    """Note a branch on which a walk's plans may differ."""
    goal = s.goal[0]
    if not s.marks[branch].trailed:
        s.marks[branch].trailed = 1
        s.trail[goal.trailed] = branch
        goal.trailed += 1


@inlined
def strict_penalty(s: Ledger, account: Records, before: float, after: float) -> float:
    """Return the change in an account's penalty by rank, between two of its values."""
    breach = max(after, account.limit) - max(before, account.limit)
    breaches = (after > account.limit) * 1.0 - (before > account.limit) * 1.0
    scale = s.goal[0].scale * (HARD_FACTOR if account.hard else 1.0)
    return scale * (BREACH_WEIGHT * breaches + STRICT_WEIGHT * breach / account.span)


@inlined
def penalty_change(s: Ledger, account: Records, before: float, after: float) -> float:
    """Return the change in an account's penalty between two of its values."""
    if before <= account.limit and after <= account.limit:
        return 0.0
    if account.strict:
        return strict_penalty(s, account, before, after)
    breach = max(after, account.limit) - max(before, account.limit)
    if account.hard:
        # A price that is too low must not let a descent buy thousands of devices.
        brim = account.limit + (account.limit - account.fixed) / 2 + account.span / 50
        breach += _BEYOND_BRIM * (max(after, brim) - max(before, brim))
    return account.penalty * breach


@inner
def _recount_faults(s: Ledger, index: int) -> None:
    goal, book = s.goal[0], s.books[index]
    faults = miscoordinated(s.grid, index, goal.max_reclosers, goal.max_fuses)
    goal.excess += faults - book.faults
    goal.work += s.grid.feeders[index].count // 4
    book.faults, book.suspect = faults, 0


@inner
def _shorten_queue(s: Ledger) -> None:
    """Forget the scored feeders that are as booked, or each trial would price all those before."""
    g, kept = s.grid, 0
    for place in range(g.touched[0]):
        index = g.feeders[place].queue
        feeder, book = g.feeders[index], s.books[index]
        same = feeder.end_mwh == book.end_mwh and feeder.hours == book.hours
        if book.suspect:
            _recount_faults(s, index)
        if same and feeder.interruptions == book.interruptions:
            feeder.touched = 0
            for own in range(book.first_link, book.last_link):
                s.accounts[s.links[own].account].now = s.accounts[s.links[own].account].value
        else:
            g.feeders[kept].queue = index
            kept += 1
    g.touched[0] = kept


@inner
def price_changes(s: Ledger) -> float:
    """Score the plan, and return the price of all changes since the last booking."""
    g, goal = s.grid, s.goal[0]
    goal.evaluations += 1
    for place in range(g.touched[0]):
        feeder = g.feeders[g.feeders[place].queue]
        goal.work += feeder.stale * (feeder.count + 10)
    score_stale(g)
    if g.touched[0] > _LONG_QUEUE:
        _shorten_queue(s)
    for index in range(goal.first_shared, len(s.accounts)):
        account = s.accounts[index]
        account.now = account.value + account.spent
    change, goal.hours = goal.spent, 0.0
    for place in range(g.touched[0]):
        index = g.feeders[place].queue
        feeder, book = g.feeders[index], s.books[index]
        if book.suspect:
            _recount_faults(s, index)
        mwh, hours = feeder.end_mwh - book.end_mwh, feeder.hours - book.hours
        count = feeder.interruptions - book.interruptions
        goal.hours += hours
        change += book.end_price * mwh + book.hour_price * hours + book.interruption_price * count
        for own in range(book.first_link, book.last_link):
            link = s.links[own]
            account = s.accounts[link.account]
            more = link.end_mwh * mwh + link.hours * hours + link.interruptions * count
            if link.account >= goal.first_shared:
                account.now += more
            else:
                account.now = account.value + more
                change += penalty_change(s, account, account.value, account.now)
    for index in range(goal.first_shared, len(s.accounts)):
        account = s.accounts[index]
        change += account.rebate * (account.now - account.value)
        change += penalty_change(s, account, account.value, account.now)
    return change + EXCESS_WEIGHT * goal.scale * (goal.excess - goal.booked_excess)


@inlined
def _wake(s: Ledger, feeder: int) -> None:
    s.books[feeder].awake = s.books[feeder].fresh = 1


@inlined
def _book_feeder(s: Ledger, index: int) -> None:
    feeder, book = s.grid.feeders[index], s.books[index]
    if book.suspect:
        _recount_faults(s, index)
    feeder.touched = 0
    mwh, hours = feeder.end_mwh - book.end_mwh, feeder.hours - book.hours
    count = feeder.interruptions - book.interruptions
    if mwh or hours or count:
        _wake(s, index)
    book.end_mwh, book.hours = feeder.end_mwh, feeder.hours
    book.interruptions = feeder.interruptions
    for own in range(book.first_link, book.last_link):
        link = s.links[own]
        account = s.accounts[link.account]
        if link.account >= s.goal[0].first_shared:
            account.value += link.end_mwh * mwh + link.hours * hours + link.interruptions * count
        else:
            account.now = account.value = account.fixed + linked(link, book)


@inlined
def linked(link: Records, book: Records) -> float:
    """Return a feeder's part in an account, as booked."""
    hours = link.hours * book.hours + link.interruptions * book.interruptions
    return link.end_mwh * book.end_mwh + hours


@inner
def book(s: Ledger) -> None:
    """Keep all changes, and wake the feeders that they touch."""
    g, goal = s.grid, s.goal[0]
    score_stale(g)
    for entry in range(goal.depth):
        branch = s.journal[entry, 0]
        site = g.branches[branch]
        trail(s, branch)
        if branch < len(g.listed):
            _wake(s, site.feeder)
        else:
            for feed in (site.parent, site.end):
                if feed >= 0:
                    _wake(s, g.branches[g.feeds[feed].near].feeder)
    for place in range(g.touched[0]):
        _book_feeder(s, g.feeders[place].queue)
    for index in range(goal.first_shared, len(s.accounts)):
        account = s.accounts[index]
        account.booked_spent += account.spent
        account.now = account.value = account.value + account.spent
        account.spent = 0.0
    goal.booked_spent += goal.spent
    goal.booked_excess, goal.spent = goal.excess, 0.0
    g.touched[0] = goal.depth = 0


@inner
def audit(s: Ledger) -> None:
    """Add the booked plan up afresh, so that no sum depends on the changes that led to it."""
    g, goal = s.grid, s.goal[0]
    goal.booked_spent = 0.0
    for index in range(goal.first_shared, len(s.accounts)):
        s.accounts[index].booked_spent = 0.0
    for index in range(len(g.feeders)):
        feeder = g.feeders[index]
        for slot in range(feeder.start, feeder.start + feeder.count):
            _audit_site(s, g.listed[slot])
    for tie in range(len(g.listed), len(g.branches)):
        _audit_site(s, tie)
    for index in range(goal.first_shared, len(s.accounts)):
        account = s.accounts[index]
        account.value = account.fixed + account.booked_spent
    for index in range(len(g.feeders)):
        for own in range(s.books[index].first_link, s.books[index].last_link):
            link = s.links[own]
            if link.account >= goal.first_shared:
                s.accounts[link.account].value += linked(link, s.books[index])
    for index in range(goal.first_shared, len(s.accounts)):
        s.accounts[index].now = s.accounts[index].value


@inlined
def _audit_site(s: Ledger, branch: int) -> None:
    goal, kind = s.goal[0], s.grid.branches[branch].kind
    if kind and s.marks[branch].free:
        goal.booked_spent += goal_cost(s, branch, kind)
        for index in range(goal.first_shared, len(s.accounts)):
            s.accounts[index].booked_spent += toll(s, s.accounts[index], branch, kind)
