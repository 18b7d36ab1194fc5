"""Random Markov decision processes, the files that hold them, and questions with Storm's exact answers.

Storm computes probabilities and rewards until a target itself. Totals, conditions and quantiles are derived from its
answers for processes that are built here.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import storm_measures
from storm_chains import LABELS, Chain, Formula, Storm, random_formula, write_labels, write_lines
from storm_measures import INFINITY, Value

Row = Sequence[tuple[int, Fraction]]
# The least and the greatest value over all schedulers.
Extremes = tuple[Value, Value]


@dataclass(frozen=True)
class Action:
    row: Row
    cost: int = 0


@dataclass(frozen=True)
class Mdp:
    """State 0 is initial. The `costs` of states and those of actions are the reward `cost`."""

    actions: Sequence[Sequence[Action]]
    labels: Sequence[Sequence[str]]
    costs: Sequence[int]

    def names(self, state: int) -> list[str]:
        return ["init"] * (state == 0) + list(self.labels[state])

    def choices(self) -> Iterator[tuple[int, int, Action]]:
        return ((at, choice, action) for at, own in enumerate(self.actions) for choice, action in enumerate(own))

    def partial(self, dice: random.Random, kept: float) -> "Mdp":
        """The same with some transitions unexplored. Each action keeps one, since a `.tra` file lists no others."""

        def thinned(action: Action) -> Action:
            return replace(action, row=[step for step in action.row if dice.random() < kept] or action.row[:1])

        return replace(self, actions=[[thinned(action) for action in own] for own in self.actions])

    def write(self, base: Path, layout: str) -> Path:
        return self.write_drn(base) if layout == "drn" else self.write_explicit(base, layout)

    def write_drn(self, base: Path) -> Path:
        lines: list[object] = ["@type: MDP", "@parameters", "", "@reward_models", "cost"]
        lines += ["@nr_states", len(self.actions), "@nr_choices", len(list(self.choices())), "@model"]
        for state, choice, action in self.choices():
            lines += [" ".join([f"state {state} [{self.costs[state]}]", *self.names(state)])] * (choice == 0)
            lines += [f"\taction {choice} [{action.cost}]", *(f"\t\t{to} : {share}" for to, share in action.row)]
        return write_lines(base.with_suffix(".drn"), lines)

    def write_explicit(self, base: Path, layout: str) -> Path:
        steps = [(f"{at} {choice} {to}", share, it) for at, choice, it in self.choices() for to, share in it.row]
        states, size = len(self.actions), f"{len(self.actions)} {len(list(self.choices()))}"
        write_labels(base, layout, [(state, self.names(state)) for state in range(states)])
        costs = [f"{state} {cost}" for state, cost in enumerate(self.costs)]
        tolls = [f"{step} {action.cost}" for step, _, action in steps if action.cost]
        for suffix, counted, entries in [(".srew", states, costs), (".trew", size, tolls)]:
            counts = [] if layout == "storm" else [f"{counted} {len(entries)}"]
            write_lines(base.with_suffix(suffix), ['# Reward structure "cost"', *counts, *entries])
        header, name = ("mdp", "") if layout == "storm" else (f"{size} {len(steps)}", " go")
        return write_lines(base.with_suffix(".tra"), [header, *(f"{step} {share}{name}" for step, share, _ in steps)])


def random_mdp(dice: random.Random) -> Mdp:
    """Most steps lead onward, and the last states earn little, so few results are 0, 1 or infinite."""
    states = dice.randint(4, 11)

    def action(state: int) -> Action:
        choices = range(state if state >= states - 3 or dice.random() < 0.6 else 0, states)
        targets = sorted(dice.sample(choices, min(len(choices), dice.choice([1, 2, 2, 3, 3]))))
        counts = [dice.choice([1, 1, 2, 3, 7, 1000]) for _ in targets]
        row = [(target, Fraction(count, sum(counts))) for target, count in zip(targets, counts, strict=True)]
        return Action(row, dice.choice([0, 0, 1, 2]) if state < states - 3 else 0)

    actions = [[action(state) for _ in range(dice.randint(1 + (state == 0), 3))] for state in range(states)]
    labels = [[label for label in LABELS if dice.random() < 0.5] for _ in actions]
    costs = [dice.choice([0, 0, 1, 3]) if at < states - 3 or dice.random() < 0.05 else 0 for at in range(states)]
    # Storm knows only the labels and the rewards that some state has, so an unreachable state has them all.
    return Mdp([*actions, [Action([(states, Fraction(1))])]], [*labels, LABELS], [*costs, 1])


@dataclass(frozen=True)
class Oracle:
    """A process, Storm's model of it, and a folder for further models."""

    mdp: Mdp
    storm: Storm
    folder: Path

    def of(self, mdp: Mdp) -> "Oracle":
        return Oracle(mdp, Storm(mdp.write_drn(self.folder / "derived")), self.folder)

    def probabilities(self, formula: str) -> tuple[Fraction, Fraction]:
        return self.storm.value(f"Pmin=? [ {formula} ]"), self.storm.value(f"Pmax=? [ {formula} ]")

    def rewards_until(self, target: str) -> Extremes:
        rarely, often = self.probabilities(f"F ({target})")
        least, most = (f'R{{"cost"}}{end}=? [ F ({target}) ]' for end in ("min", "max"))
        return self.storm.value(least) if often == 1 else INFINITY, self.storm.value(most) if rarely == 1 else INFINITY


def answered_formula(dice: random.Random, oracle: Oracle, depth: int) -> tuple[Formula, tuple[Fraction, Fraction]]:
    """Storm rejects the automata that it builds for a few formulas, so those are drawn again."""
    while True:
        formula = random_formula(dice, depth)
        try:
            return formula, oracle.probabilities(formula.storms)
        except RuntimeError as error:
            if "acc-name" not in str(error):
                raise


def probability(dice: random.Random, oracle: Oracle) -> tuple[str, Extremes]:
    formula, extremes = answered_formula(dice, oracle, 3)
    return f"P({formula.ours})", extremes


def reward_until(dice: random.Random, oracle: Oracle) -> tuple[str, Extremes]:
    one, other = dice.sample(LABELS, 2)
    target = dice.choice([f'"{one}" & "{other}"', f'"{one}" | !"{other}"', f'!"{one}"'])
    return f'R{{"cost"}}=? [ F {target} ]', oracle.rewards_until(target)


def staying(mdp: Mdp, allows: Callable[[int, Action], bool]) -> set[int]:
    """The states from which a scheduler can go on forever with actions that it `allows`."""
    kept = set(range(len(mdp.actions)))
    for _ in mdp.actions:
        kept = {at for at, _, it in mdp.choices() if allows(at, it) and all(to in kept for to, _ in it.row)}
    return kept


def mean(_: random.Random, oracle: Oracle) -> tuple[str, Extremes]:
    """The least total is the least until nothing more need be earned. Storm has the greatest as the total reward."""
    mdp = oracle.mdp
    free = staying(mdp, lambda at, action: mdp.costs[at] + action.cost == 0)
    if not free:
        return "mean(cost)", (INFINITY, INFINITY)
    resting = oracle.of(replace(mdp, labels=[["over"] * (at in free) for at in range(len(mdp.actions))]))
    return "mean(cost)", (resting.rewards_until('"over"')[0], oracle.storm.extended('R{"cost"}max=? [ C ]'))


def conditional(dice: random.Random, oracle: Oracle) -> tuple[str, Extremes] | None:
    """Storm has conditions of the form `F b`."""
    goal, given = (" & ".join(f'{dice.choice(["", "!"])}"{it}"' for it in dice.sample(LABELS, size)) for size in (3, 2))
    if oracle.probabilities(f"F ({given})")[1] == 0:
        return None
    least, most = (oracle.storm.value(f"P{end}=? [ F ({goal}) || F ({given}) ]") for end in ("min", "max"))
    return f"P(F ({goal}) given F ({given}))", (least, most)


def quantile(dice: random.Random, oracle: Oracle) -> tuple[str, Extremes] | None:
    """Tries each total in turn, on the process of pairs of a state and what has been earned up to that total."""
    level, mdp = dice.choice([Fraction(1, 4), Fraction(1, 2), Fraction(9, 10)]), oracle.mdp
    states, found = len(mdp.actions), list[Value]()
    for most in range(16):
        above = states * (most + 1)

        def step(total: int, row: Row, most: int = most, above: int = above) -> Action:
            return Action([(above, Fraction(1))] if total > most else [(total * states + to, it) for to, it in row])

        actions = [
            [step(earned + mdp.costs[at] + action.cost, action.row) for action in own]
            for earned in range(most + 1)
            for at, own in enumerate(mdp.actions)
        ]
        pairs = Mdp([*actions, [step(most + 1, [])]], [*[[]] * above, ["above"]], [0] * (above + 1))
        reached = sum(1 - chance >= level for chance in oracle.of(pairs).probabilities('F "above"'))
        found += [Fraction(most)] * (reached - len(found))
        if reached == 2:
            return f"quantile(cost, {level})", (found[0], found[1])
    return None


def under_one_scheduler(dice: random.Random, oracle: Oracle) -> tuple[str, Value] | None:
    """A mean under a condition, in the chain of a scheduler that always takes the same action in a state."""
    mdp = oracle.mdp
    picked = [dice.choice(own) for own in mdp.actions]
    costs = [cost + action.cost for cost, action in zip(mdp.costs, picked, strict=True)]
    chain = Chain([action.row for action in picked], mdp.labels, costs)
    storm = Storm(chain.write_drn(oracle.folder / "picked"))
    return storm_measures.conditional_mean(dice, storm_measures.Oracle(chain, storm, oracle.folder))


KINDS: list[Callable[[random.Random, Oracle], tuple[str, Extremes] | None]] = [
    probability,
    conditional,
    reward_until,
    mean,
    quantile,
]
