"""The former home of `binding.StreamedData`."""

from hubspec.computation.binding import StreamedData as StreamedData
