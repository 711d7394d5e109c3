"""Seeded generators of small application instances. Each returns (hard clauses, weighted soft clauses)."""

from itertools import combinations, count, pairwise, permutations, product
from math import dist
from random import Random

Hard = list[list[int]]
Soft = list[tuple[int, list[int]]]


def numbering(*sizes: int, start: int = 1) -> dict[tuple[int, ...], int]:
    return dict(zip(product(*map(range, sizes)), count(start)))


def at_most(literals: list[int], k: int) -> Hard:
    return [[-literal for literal in some] for some in combinations(literals, k + 1)]


def at_least(literals: list[int], k: int) -> Hard:
    return [list(some) for some in combinations(literals, len(literals) - k + 1)]


def package_upgrade(rng: Random, packages: int = 120) -> tuple[Hard, Soft]:
    """Keep what is installed, as new as dependencies and conflicts allow, and add little."""
    x, hard, soft = numbering(packages, 3), Hard(), Soft()
    for p in range(packages):
        versions = [x[p, v] for v in range(3)]
        hard += at_most(versions, 1)
        for v in range(3):
            for q in rng.sample(range(p), min(p, rng.randint(0, 2))):
                hard.append([-x[p, v], *(x[q, u] for u in range(3) if abs(u - v) <= rng.randint(0, 1))])
            if v and p and rng.random() < 0.4:
                hard.append([-x[p, v], -x[rng.randrange(p), rng.randrange(3)]])
        if rng.random() < 0.4:
            soft += [(1000, versions), (20, [x[p, 2]])]
        else:
            soft += [(1, [-version]) for version in versions]
    return hard, soft


def roster(rng: Random, nurses: int = 8, days: int = 7) -> tuple[Hard, Soft]:
    """Two nurses early, two late and one at night; no early shift after a night; a day off in every four."""
    x, hard, soft = numbering(nurses, days, 3), Hard(), Soft()
    for d, s in product(range(days), range(3)):
        hard += at_least([x[n, d, s] for n in range(nurses)], 1 if s == 2 else 2)
    for n, d in product(range(nurses), range(days)):
        hard += at_most([x[n, d, s] for s in range(3)], 1)
        if d:
            hard += [[-x[n, d - 1, 2], -x[n, d, s]] for s in range(2)]
        if d >= 3:
            hard += [[-x[n, d - i, s] for i, s in enumerate(run)] for run in product(range(3), repeat=4)]
        soft += [(rng.randint(1, 9), [-x[n, d, s]]) for s in range(3) if rng.random() < 0.7]
    return hard, soft


def circuit_debugging(rng: Random, gates: int = 120, inputs: int = 12, tests: int = 6) -> tuple[Hard, Soft]:
    """The fewest NAND gates whose failure explains the outputs that were observed."""
    wires = inputs + gates
    wiring = {g: rng.sample(range(max(0, g - 20), g), 2) for g in range(inputs, wires)}
    broken, x, hard = rng.sample(sorted(wiring)[-40:], 4), numbering(tests, wires, start=wires + 1), Hard()
    for t in range(tests):
        value = [rng.random() < 0.5 for _ in range(inputs)]
        for g, (a, b) in wiring.items():
            value.append((value[a] and value[b]) == (g in broken))
            hard += [[-g, x[t, a], x[t, g]], [-g, x[t, b], x[t, g]], [-g, -x[t, a], -x[t, b], -x[t, g]]]
        hard += [[x[t, w] if value[w] else -x[t, w]] for w in (*range(inputs), *range(wires - 15, wires))]
    return hard, [(1, [g]) for g in wiring]


def auction(rng: Random, bids: int = 90, goods: int = 45) -> tuple[Hard, Soft]:
    bundles = {bid: set(rng.sample(range(goods), rng.randint(2, 4))) for bid in range(1, bids + 1)}
    hard = [[-a, -b] for a, b in combinations(bundles, 2) if bundles[a] & bundles[b]]
    return hard, [(rng.randint(60, 140) * len(bundle), [bid]) for bid, bundle in bundles.items()]


def set_cover(rng: Random, sets: int = 150, elements: int = 60) -> tuple[Hard, Soft]:
    hard = [rng.sample(range(1, sets + 1), 7) for _ in range(elements)]
    return hard, [(rng.randint(1, 30), [-s]) for s in range(1, sets + 1)]


def warehouses(rng: Random, sites: int = 8, shops: int = 20) -> tuple[Hard, Soft]:
    places = [(rng.random(), rng.random()) for _ in range(sites + shops)]
    x = numbering(shops, sites, start=sites + 1)
    hard = [[x[c, s] for s in range(sites)] for c in range(shops)] + [[-v, s + 1] for (_, s), v in x.items()]
    soft = [(1 + round(100 * dist(places[sites + c], places[s])), [-v]) for (c, s), v in x.items()]
    return hard, soft + [(rng.randint(60, 120), [-s - 1]) for s in range(sites)]


def timetable(rng: Random, exams: int = 24, slots: int = 5) -> tuple[Hard, Soft]:
    """Exams with common students get different slots, and if possible not adjacent ones."""
    x, soft = numbering(exams, slots), Soft()
    hard = [[x[e, s] for s in range(slots)] for e in range(exams)]
    for a, b in combinations(range(exams), 2):
        if rng.random() < 0.17:
            students = rng.randint(1, 12)
            hard += [[-x[a, s], -x[b, s]] for s in range(slots)]
            soft += [(students, [-x[a, s], -x[b, t]]) for s, t in product(range(slots), repeat=2) if abs(s - t) == 1]
    return hard, soft


def satellite(rng: Random, photos: int = 60) -> tuple[Hard, Soft]:
    """Each photo needs one of three cameras, and a camera needs time between photos."""
    x, moments = numbering(photos, 3), sorted(rng.uniform(0, 100) for _ in range(photos))
    close = [(a, b) for a, b in combinations(range(photos), 2) if moments[b] - moments[a] < rng.uniform(3, 10)]
    hard = [[-x[a, camera], -x[b, camera]] for a, b in close for camera in range(3)]
    return hard, [(rng.choice((1, 2, 5, 1000)), [x[p, camera] for camera in range(3)]) for p in range(photos)]


def clustering(rng: Random, points: int = 14) -> tuple[Hard, Soft]:
    """Correlation clustering of noisy similarities."""
    same = dict(zip(combinations(range(points), 2), count(1)))
    hard = []
    for a, b, c in combinations(range(points), 3):
        u, v, w = same[a, b], same[b, c], same[a, c]
        hard += [[-u, -v, w], [-u, v, -w], [u, -v, -w]]
    agree = {v: (a % 3 == b % 3) == (rng.random() < 0.8) for (a, b), v in same.items()}
    return hard, [(rng.randint(1, 20), [v if true else -v]) for v, true in agree.items()]


def max_cut(rng: Random, nodes: int = 30, edges: int = 100) -> tuple[Hard, Soft]:
    pairs = rng.sample(list(combinations(range(1, nodes + 1), 2)), edges)
    return [], [(1, [sign * a, sign * b]) for a, b in pairs for sign in (1, -1)]


def max_clique(rng: Random, nodes: int = 80) -> tuple[Hard, Soft]:
    hard = [[-a, -b] for a, b in combinations(range(1, nodes + 1), 2) if rng.random() < 0.35]
    return hard, [(1, [node]) for node in range(1, nodes + 1)]


def max_2sat(rng: Random, variables: int = 50, clauses: int = 280) -> tuple[Hard, Soft]:
    pairs = (rng.sample(range(1, variables + 1), 2) for _ in range(clauses))
    return [], [(1, [rng.choice((v, -v)) for v in pair]) for pair in pairs]


GENERATORS = (
    package_upgrade, roster, circuit_debugging, auction, set_cover, warehouses,
    timetable, satellite, clustering, max_cut, max_clique, max_2sat,
)  # fmt: skip


def qubit_routing(rng: Random, rows: int = 2, columns: int = 3, gates: int = 12) -> tuple[Hard, Soft]:
    """Each gate needs its two qubits side by side on a grid. Between gates they move by swaps, at a price for each."""
    n, layers = rows * columns, 2 * gates
    links = [(p, q) for p, q in combinations(range(n), 2) if dist(divmod(p, columns), divmod(q, columns)) == 1]
    at = numbering(layers, n, n)  # (layer, qubit, place)
    swap = numbering(layers - 1, len(links), start=len(at) + 1)
    prices, hard = [rng.randint(5, 12) for _ in links], Hard()
    touching = [[k for k, link in enumerate(links) if p in link] for p in range(n)]
    for t, i in product(range(layers), range(n)):
        for line in ([at[t, i, p] for p in range(n)], [at[t, qubit, i] for qubit in range(n)]):
            hard += [line, *at_most(line, 1)]
    for t, p in product(range(layers - 1), range(n)):
        swaps = [swap[t, k] for k in touching[p]]
        hard += at_most(swaps, 1) + [[*swaps, -at[t, i, p], at[t + 1, i, p]] for i in range(n)]
        hard += [[-swap[t, k], -at[t, i, p], at[t + 1, i, sum(links[k]) - p]] for k in touching[p] for i in range(n)]
    for t in range(0, layers, 2):
        a, b = rng.sample(range(n), 2)
        hard += [[-at[t, a, p], *(at[t, b, sum(links[k]) - p] for k in touching[p])] for p in range(n)]
    return hard, [(prices[k], [-variable]) for (_, k), variable in swap.items()]


def phylogeny(rng: Random, cells: int = 20, mutations: int = 15) -> tuple[Hard, Soft]:
    """The likeliest corrections that make noisy single-cell genotypes fit a tree of mutations."""
    lineages: list[set[int]] = [set()]
    for mutation in range(mutations):
        lineages.append(rng.choice(lineages[-5:]) | {mutation})
    has, hard, soft = numbering(cells, mutations), Hard(), Soft()
    for cell in range(cells):
        lineage = rng.choice(lineages)
        for mutation in range(mutations):
            seen = rng.random() < (0.8 if mutation in lineage else 0.02)
            soft.append((37, [has[cell, mutation]]) if seen else (16, [-has[cell, mutation]]))
    fresh = count(len(has) + 1)
    for p, q in combinations(range(mutations), 2):  # two mutations are nested or disjoint
        patterns = {signs: next(fresh) for signs in ((1, 1), (1, -1), (-1, 1))}
        hard.append([-occurs for occurs in patterns.values()])
        hard += [[-a * has[c, p], -b * has[c, q], occurs] for (a, b), occurs in patterns.items() for c in range(cells)]
    return hard, soft


def train_dispatching(rng: Random, trains: int = 8, sections: int = 10, longest_delay: int = 40) -> tuple[Hard, Soft]:
    """Trains share a single track, and may wait between its sections. Each minute of lateness has a price."""
    late = numbering(trains, sections, longest_delay + 2)  # it enters the section at least so many minutes late
    hard, soft, planned = Hard(), Soft(), {}
    for train in range(trains):
        route, minute = list(range(sections))[:: rng.choice((1, -1))], rng.randrange(12 * trains)
        for section in route:
            leaves = minute + rng.randint(2, 6)
            planned[train, section], minute = (minute, leaves), leaves
            hard += [[late[train, section, 0]], [-late[train, section, longest_delay + 1]]]
            hard += [[-late[train, section, d + 1], late[train, section, d]] for d in range(longest_delay + 1)]
        for (first, second), d in product(pairwise(route), range(longest_delay + 1)):
            hard.append([-late[train, first, d], late[train, second, d]])
        price = rng.choice((1, 2, 5))
        soft += [(price, [-late[train, route[-1], d + 1]]) for d in range(longest_delay)]
    fresh = count(len(late) + 1)
    for (p, q), section in product(combinations(range(trains), 2), range(sections)):
        p_first = next(fresh)
        for ahead, behind, order in ((p, q, p_first), (q, p, -p_first)):
            overlap = planned[ahead, section][1] - planned[behind, section][0]
            for d in range(max(0, 1 - overlap), longest_delay + 1):
                wait = min(d + overlap, longest_delay + 1)
                hard.append([-order, -late[ahead, section, d], late[behind, section, wait]])
    return hard, soft


def lut_mapping(rng: Random, gates: int = 110, inputs: int = 20, width: int = 4) -> tuple[Hard, Soft]:
    """The fewest lookup tables for a circuit. A gate that gets a table picks a cut, whose gates need tables too."""
    cuts = {node: [frozenset([node])] for node in range(1, inputs + 1)}
    numbers, fresh = range(inputs + 1, inputs + gates + 1), count(inputs + gates + 1)
    hard, read = Hard(), set[int]()
    for gate in numbers:
        a, b = rng.randrange(max(1, gate - 6), gate), rng.randrange(1, gate)
        read |= {a, b}
        own = sorted({x | y for x, y in product(cuts[a], cuts[b]) if len(x | y) <= width}, key=sorted)
        cuts[gate], choices = [frozenset([gate]), *own], {next(fresh): cut for cut in own}
        hard.append([-gate, *choices])
        hard += [[-choice, leaf] for choice, cut in choices.items() for leaf in cut if leaf > inputs]
    return hard + [[gate] for gate in numbers if gate not in read], [(1, [-gate]) for gate in numbers]


def structure_learning(rng: Random, nodes: int = 10, width: int = 2) -> tuple[Hard, Soft]:
    """The best acyclic choice of parents whose moral graph has a bounded treewidth, by an order of elimination."""
    before, sooner, arc = (numbering(nodes, nodes, start=1 + k * nodes**2) for k in range(3))
    fresh, pairs = count(1 + 3 * nodes**2), list(combinations(range(nodes), 2))
    hard: Hard = []
    for order in (before, sooner):
        hard += [[sign * order[a, b], sign * order[b, a]] for a, b in pairs for sign in (1, -1)]
        hard += [[-order[a, b], -order[b, c], order[a, c]] for a, b, c in permutations(range(nodes), 3)]
    hard += [[-arc[a, b], sooner[a, b]] for a, b in permutations(range(nodes), 2)]
    affinity = {frozenset(pair): int(1000 * rng.random() ** 3) for pair in pairs}
    soft: Soft = []
    for node in range(nodes):
        others = [other for other in range(nodes) if other != node]
        hard += at_most([arc[node, other] for other in others], width)
        hard += [[-arc[node, a], -arc[node, b], arc[a, b], arc[b, a]] for a, b in combinations(others, 2)]
        scores = {
            parents: sum(affinity[frozenset((node, parent))] - rng.randrange(100) for parent in parents)
            for size in range(3)
            for parents in combinations(others, size)
        }
        choices = {parents: next(fresh) for parents in [(), *sorted(scores, key=scores.__getitem__)[-nodes:]]}
        hard.append(list(choices.values()))
        for parents, choice in choices.items():
            hard += [[-choice, before[parent, node]] for parent in parents]
            hard += [[-choice, arc[a, b], arc[b, a]] for a, b in combinations((node, *parents), 2)]
            if loss := max(scores.values()) - scores[parents]:
                soft.append((loss, [-choice]))
    return hard, soft
