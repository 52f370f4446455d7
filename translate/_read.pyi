from gmfolio.translate.functions import Costs, Functions

def fix_point(
    functions: Functions, slots: Costs, constant: float, decimals: int, seek_exact: bool, /
) -> tuple[int, int, float, bool]: ...
