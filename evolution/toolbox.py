"""The DEAP toolbox in force: the operators that the options name, then the user's own."""

from functools import partial

from deap.base import Toolbox

from evolution import bounds, differential, sampling, swarm
from evolution.individuals import Adapter
from evolution.landscape import Landscape
from evolution.options import (
    Base,
    BoundHandling,
    EvolutionOptions,
    Initialization,
    Mutation,
    Neighbourhood,
)

DESIGNS = {
    Initialization.HALTON: sampling.halton,
    Initialization.LATIN: sampling.latin_hypercube,
    Initialization.UNIFORM: sampling.uniform,
}
CONFINEMENTS = {
    BoundHandling.PENALTY: bounds.penalty,
    BoundHandling.SATURATION: bounds.saturation,
    BoundHandling.REINITIALIZATION: bounds.reinitialization,
    BoundHandling.BOUNCE_BACK: bounds.bounce_back,
}
BASES = {
    Base.RANDOM: differential.random_bases,
    Base.PERMUTATION: differential.permuted_bases,
    Base.OFFSET: differential.offset_bases,
}
MUTATIONS = {
    Mutation.RAND: differential.rand_1,
    Mutation.BEST: differential.best_1,
    Mutation.CURRENT_TO_PBEST: differential.current_to_pbest,
}
# DEAP's name for an operator on individuals, and the array operator that it replaces.
REPLACED = {"select": "pick_bases", "mutate": "make_donors", "mate": "cross"}


def build_toolbox(options: EvolutionOptions, landscape: Landscape) -> Toolbox:
    toolbox = Toolbox()
    toolbox.register("sample", sampling.sample, design=DESIGNS[options.initialization])
    toolbox.register("confine", CONFINEMENTS[options.bound_handling])
    toolbox.register("pick_bases", BASES[options.base or Base.RANDOM])
    toolbox.register("make_donors", MUTATIONS[options.mutation or Mutation.RAND])
    toolbox.register("cross", differential.binomial)
    local = options.neighbourhood is Neighbourhood.LOCAL
    ring = partial(swarm.local_best, neighbours=options.neighbours)
    toolbox.register("pick_guides", ring if local else swarm.global_best)

    own = {name: getattr(options.toolbox, name) for name in options.own_operators}
    for name in own.keys() - REPLACED.keys():
        toolbox.register(name, own[name])
    for name in own.keys() & REPLACED.keys():
        toolbox.register(REPLACED[name], getattr(Adapter(name, own[name], landscape, toolbox.confine), name))
    return toolbox
