"""Builds a PRISM model in Storm and prints the probability of a label. It runs in the Python that has stormpy.

usage: _storm.py MODEL CONSTANTS LABEL default|sound [P|Pmax]
"""

import sys

import stormpy


def main(path: str, constants: str, label: str, mode: str, operator: str = "P") -> None:
    program = stormpy.parse_prism_program(path)
    question = stormpy.parse_property(f'{operator}=? [ F "{label}" ]', program)
    program, (question,) = stormpy.instantiate_constants(program, constants, question)
    model = stormpy.build_model(program, question)
    environment = stormpy.Environment()
    environment.solver().force_soundness = mode == "sound"
    result = stormpy.model_checking(model, question, only_initial_states=True, environment=environment)
    print(model.nr_transitions, result.get_value(model.initial_states[0]))


if __name__ == "__main__":
    main(*sys.argv[1:])
