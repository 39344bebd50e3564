"""Chooses the methods that a model's structure allows."""

from dataclasses import replace

from interval.presolve.flat import FlatModel
from interval.structure.blocks import Blocks
from interval.structure.chain import Chain
from interval.structure.lagrangian import Lagrangian
from interval.structure.links import LinksApart
from interval.structure.method import Method, Resources
from interval.structure.partition import Partition, split_into_blocks
from interval.structure.rays import Rays, find_shortfall
from interval.structure.sums import Terms, expand
from interval.structure.tree import find_links, small_supports

# With more constraints to relax, the multipliers of one point seldom close the gap.
MOST_TIES = 8
# The Lagrangian pays only if no block keeps more than this share of the variables.
LARGEST_SHARE = 0.7


def find_methods(model: FlatModel, resources: Resources) -> list[Method]:
    """Together they stay within the memory of the resources."""
    terms, constant = expand(model.graph, {model.objective: 1})
    bodies = [expand(model.graph, {condition.root: 1})[0] for condition in model.conditions]
    all_terms: Terms = {node: 1 for each in (terms, *bodies) for node in each}
    partition = Partition(model.graph, all_terms)
    ties = _ties_between_blocks(partition, bodies)
    if len(partition.sizes) > 1:
        return [Blocks(model, split_into_blocks(model, terms, model.conditions), constant, resources)]

    variables = next(iter(partition.members().values()), [])
    if (shortfall := find_shortfall(model, terms, variables)) <= resources.eps_obj / 4:
        return [Rays(model, variables, constant, shortfall, resources)]

    if small_supports(model.graph, all_terms) is not None:
        if links := find_links(model, terms, model.conditions):
            memory = resources.memory_limit
            return [
                Chain(model, links, constant, replace(resources, memory_limit=memory - memory // 8)),
                LinksApart(model, links, constant, replace(resources, memory_limit=memory // 8)),
            ]
        ties = ties or _ties_across_a_tree(model, all_terms)
    return [Lagrangian(model, ties, resources)] if 0 < len(ties) <= min(MOST_TIES, len(variables) / 2) else []


def _ties_between_blocks(partition: Partition, bodies: list[Terms]) -> list[int]:
    """The conditions that would make too large a block, when the narrow ones have had their turn first.

    It leaves the partition with every condition joined.
    """
    largest = LARGEST_SHARE * sum(partition.sizes.values())
    balanced = max(partition.sizes.values(), default=0) <= largest
    ties = []
    for j in sorted(range(len(bodies)), key=lambda j: len(partition.blocks_of(bodies[j]))):
        if len(blocks := partition.blocks_of(bodies[j])) > 1:
            if sum(partition.sizes[each] for each in blocks) > largest:
                ties.append(j)
            else:
                partition.join(blocks)
    for j in ties:
        partition.join(partition.blocks_of(bodies[j]))
    return sorted(ties) if balanced else []


def _ties_across_a_tree(model: FlatModel, all_terms: Terms) -> list[int]:
    """The conditions on more than two variables, if all else and their own terms form a tree."""
    wide = [small_supports(model.graph, [condition.root]) is None for condition in model.conditions]
    narrow = [condition for condition, is_wide in zip(model.conditions, wide, strict=True) if not is_wide]
    if not any(wide) or find_links(model, all_terms, narrow) is None:
        return []
    return [j for j, is_wide in enumerate(wide) if is_wide]
