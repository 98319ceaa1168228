"""Seeded draws, and the flat decks that they go into."""

import math
import random


class Dice(random.Random):
    """Each purpose has its own stream, so that a new draw for one leaves the others as they are."""

    def __init__(self, seed, purpose):
        super().__init__(f"{purpose} {seed}")

    def chance(self, share):
        return self.random() < share

    def pick(self, *options):
        return self.choice(options)

    def between(self, low, high):
        return float(f"{self.uniform(low, high):.3g}")

    def decades(self, low, high):
        return float(f"{math.exp(self.uniform(math.log(low), math.log(high))):.3g}")

    def maybe(self, share, *options):
        """One of the options, or None, which leaves the key to the program."""
        return self.choice(options) if self.chance(share) else None

    def some(self, options):
        return [option for option in options if self.chance(0.6)]


def table(name, **values):
    """Dotted keys, without those that are left out."""
    return {f"{name}.{key}": value for key, value in values.items() if value is not None}


def per_cm3(density):
    return f"{density:.4g} cm^-3"
