"""The checks on a fit's inputs. They name what looks wrong, and seldom leave it out."""
