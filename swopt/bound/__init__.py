"""A lower bound on the objective of a problem, which no feasible plan can beat.

Each site may hold fractions of devices. The outages are then a convex function of those
fractions, which equals the reliability model wherever they are whole. Kelley's cutting-plane
method minimises it. docs/proof.md explains the method.

- `statement` reads a problem's linear objective and constraints;
- `options` lists what each site may hold;
- `outages` is the convex function, which `sweep`, `ties` and `cuts` work out in compiled code;
- `coordination` turns the limits on reclosers and fuses in series into inequalities;
- `program` puts those together as rows, and `master` is the linear program, on HiGHS;
- `relaxation` solves the relaxed problem of some feeders, and `branching` tightens its bound;
- `decomposition` splits a large network, and prices what its parts share;
- `by_feeder` splits a smaller one for branching, and shares out the prices of its ties;
- `prover` is what a study calls.
"""
