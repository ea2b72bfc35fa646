"""Binds the files to the inputs that the rules declare, as the worlds that the engines evaluate."""

from hubspec.computation.binding.market_data import needs_of
from hubspec.computation.binding.members import NO_MEMBER
from hubspec.computation.binding.streaming import StreamedData
from hubspec.computation.binding.user_tables import Given

__all__ = ["NO_MEMBER", "Given", "StreamedData", "needs_of"]
