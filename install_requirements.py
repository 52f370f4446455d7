"""Install what gmfolio and the named extras need, leaving out what has no wheel for this Python.

    python install_requirements.py [EXTRA ...] && python -m pip install --no-deps .

pip alone cannot do that, since no marker tells glibc's version, musl or a free-threaded Python.
"""

import re
import subprocess
import sys
import tomllib
from pathlib import Path


def of_extras(names, extras):
    requirements = []
    for name in names:
        if name not in extras:
            sys.exit(f"there is no extra {name!r}: choose from {', '.join(extras)}")
        for requirement in extras[name]:
            own = re.fullmatch(r"gmfolio\[(.*)\]", requirement)
            requirements += of_extras(own[1].split(","), extras) if own else [requirement]
    return requirements


def name_of(requirement):
    return re.match(r"[\w.-]+", requirement)[0]


def pip_install(essential, optional):
    """An older wheel is better than a build from source, which needs tools that may be missing."""
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--prefer-binary"]
    command += [f"--only-binary={name_of(requirement)}" for requirement in optional]
    return subprocess.run([*command, *essential, *optional], capture_output=True, text=True)


def install(project, extras):
    # gmfolio runs without any requirement that has a marker.
    essential = [line for line in project["dependencies"] if ";" not in line]
    optional = [line for line in project["dependencies"] if ";" in line]
    optional += of_extras(extras, project["optional-dependencies"])
    if pip_install(essential, optional).returncode == 0:
        return
    if (done := pip_install(essential, [])).returncode:
        sys.exit(done.stderr.strip())
    for requirement in optional:
        if (done := pip_install([], [requirement])).returncode:
            errors = re.findall(r"(?m)^ERROR: (.*)", done.stderr) or ["pip failed"]
            print(f"going on without {name_of(requirement)}: {errors[-1].partition(';')[0]}")


if __name__ == "__main__":
    with Path(__file__).with_name("pyproject.toml").open("rb") as file:
        install(tomllib.load(file)["project"], sys.argv[1:])
