"""Prints the oldest release that pyproject.toml allows of each dependency, as requirements for pip."""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    extras = [line for name, lines in project["optional-dependencies"].items() if name != "dev" for line in lines]
    for requirement in [*project["dependencies"], *extras]:
        print(requirement.replace(">=", "=="))
