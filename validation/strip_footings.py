"""The stated error against exact bearing capacities, with the mesh that a user gets.

    python -m validation.strip_footings

The sand's factors are recalled from Martin, "Exact bearing capacity calculations using the method of characteristics".
Exits non-zero if a stated error falls short of the true one.
"""

import math
import sys
from dataclasses import dataclass

import fem
from validation.rigid_footing import rigid_footing

WIDTH = 4.0
SLICE = 0.5
EXACT_FACTOR = 3.0


@dataclass(frozen=True)
class Footing:
    name: str
    factor: float
    """Nc of soil without weight, or Nγ of soil without cohesion."""
    friction_angle: float = 0.0
    cohesion: float = 0.0
    unit_weight: float = 0.0
    roughness: float = 0.0

    @property
    def capacity(self):
        return self.factor * (self.cohesion + self.unit_weight * WIDTH / 2)

    def model(self):
        """A slice of half the strip, which collapses at the `EXACT_FACTOR`."""
        half = WIDTH / 2
        layer = {
            "youngs_modulus": 1e5,
            "cohesion": self.cohesion,
            "unit_weight": self.unit_weight,
            "friction_angle": self.friction_angle,
            "dilatancy_angle": self.friction_angle,
        }
        outline = [[0, 0], [half, 0], [half, SLICE], [0, SLICE]]
        return rigid_footing(outline, layer, self.capacity / EXACT_FACTOR, self.roughness)


ON_CLAY = Footing("Nc at φ = 0", 2 + math.pi, cohesion=20)
ON_FRICTIONAL_CLAY = Footing("Nc at φ = 30°", 30.14, friction_angle=30, cohesion=10)
SMOOTH_ON_SAND = Footing("Nγ at φ = 30°, smooth", 7.653, friction_angle=30, unit_weight=18)
ROUGH_ON_SAND = Footing("Nγ at φ = 30°, rough", 14.75, friction_angle=30, unit_weight=18, roughness=1)


def main():
    falls_short = False
    for footing in (ON_CLAY, ON_FRICTIONAL_CLAY, SMOOTH_ON_SAND, ROUGH_ON_SAND):
        result = fem.solve(footing.model())
        true_error = result.load_factors.ultimate / EXACT_FACTOR - 1
        falls_short |= result.estimated_error < abs(true_error)
        print(f"{footing.name:22} {footing.factor:6.3f}; stated {result.estimated_error:.1%}, true {true_error:.1%}")
    sys.exit(falls_short)


if __name__ == "__main__":
    main()
