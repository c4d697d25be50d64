"""`gpu-sa cache`."""

from typing import Annotated

from .. import terminal
from ..options import Json, option

Clear = Annotated[bool, option("Cache", None, "Remove all that is listed.", "--clear")]


def cache(clear: Clear = False, json: Json = False) -> int:
    """Show the graphs and the legs that --roads has kept on disk, or remove them."""
    from gpu_sa.roads.cache import survey

    from ..views.cache import show_cache
    from ..views.page import render

    terminal.result(render(survey(clear=clear), show_cache, json))
    return 0
