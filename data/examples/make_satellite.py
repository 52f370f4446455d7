"""Writes satellite.cfn: python data/examples/make_satellite.py"""

import itertools
import random
from pathlib import Path

REQUESTS, PASS_SECONDS = 200, 900
CAMERAS = ["front", "middle", "rear"]
SUBJECTS = ["harbour", "forest", "glacier", "volcano", "delta", "city", "reef", "farm"]

HEAD = f"""\
# One pass of an imaging satellite over {REQUESTS} requested photographs, with made-up prices.
# Each is skipped or taken by one of three cameras; a stereo one needs the front and the rear.
# A camera needs time to swing between sites, so some pairs of choices are forbidden ("inf").
# Which choices earn the most?
"""


def choices(stereo):
    if stereo:
        return {"stereo": {"front", "rear"}}
    return {camera: {camera} for camera in CAMERAS}


def main():
    rng = random.Random(1)
    times = sorted(rng.uniform(0, PASS_SECONDS) for _ in range(REQUESTS))
    sites = [
        (
            f"{rng.choice(SUBJECTS)}_{i + 1}",
            time,
            rng.uniform(-27, 27),
            choices(rng.random() < 0.25),
        )
        for i, time in enumerate(times)
    ]
    variables, functions = [], []
    for name, _, _, ways in sites:
        labels = ", ".join(f'"{label}"' for label in ["skip", *ways])
        variables.append(f'"{name}": [{labels}]')
        price = rng.choice([10, 20, 30, 50, 80]) * (3 if "stereo" in ways else 1)
        prices = [0] + [price + price // 10 * (way == "middle") for way in ways]
        functions.append(f'"price_{name}": {{"scope": ["{name}"], "costs": {prices}}}')
    for (a, time_a, angle_a, ways_a), (b, time_b, angle_b, ways_b) in itertools.combinations(
        sites, 2
    ):
        if time_b - time_a < 12 + abs(angle_a - angle_b):
            clashes = ", ".join(
                f'"{way_a}", "{way_b}", "inf"'
                for way_a, way_b in itertools.product(ways_a, ways_b)
                if ways_a[way_a] & ways_b[way_b]
            )
            table = f'"defaultcost": 0, "costs": [{clashes}]'
            functions.append(f'"swing_{a}_{b}": {{"scope": ["{a}", "{b}"], {table}}}')
    separator = ",\n  "
    Path(__file__).with_name("satellite.cfn").write_text(
        f'{HEAD}{{"problem": {{"name": "satellite", "mustbe": ">-1"}},\n'
        f' "variables": {{\n  {separator.join(variables)}}},\n'
        f' "functions": {{\n  {separator.join(functions)}}}}}\n'
    )


if __name__ == "__main__":
    main()
