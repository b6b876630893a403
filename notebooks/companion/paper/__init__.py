"""A study in, numbers out: scenarios, methods, resampling and claims. Nothing is shown here."""
