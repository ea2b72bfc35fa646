"""The former home of `binding.Given`."""

from hubspec.computation.binding import Given as Given
