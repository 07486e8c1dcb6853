"""Reading traces and placements as people have them, and writing results without losing any."""
