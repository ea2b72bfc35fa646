"""The former home of `binding.NO_MEMBER`."""

from hubspec.computation.binding import NO_MEMBER as NO_MEMBER
