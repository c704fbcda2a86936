"""The soft decoder, as users see it."""

from typing import Any

from ...model.options import Options
from ..core import PipelinedCore
from .datapath import SoftDatapath


class Decoder(PipelinedCore):
    """Exact maximum-likelihood decoder. It takes the keyword arguments of `Options`.

    `i.p.data` holds the n soft values in air order, or one of them if `serial`. `o.p` has `data`
    (the message), `errors` and, if asked for, `margin`. `last` and any `id` travel from one to the
    other.
    """

    def __init__(self, **options: Any) -> None:
        checked = Options("decoder", **options)
        super().__init__(checked, SoftDatapath(checked))
