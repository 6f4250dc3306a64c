"""The normalised phase-2 channels, and inverses of I + l_A[b_A] + l_B[b_B] in closed form.

Symbols are those of docs/theory/solver.md. With each b_i split along b_D and across it, every
determinant is a sum of positive terms, so parallel channels and high SNR cost no digits.
"""

from typing import NamedTuple

from cogtwr.compiled.kernels import inlined, inlined_methods
from cogtwr.compiled.lanes import (
    Complex,
    Real,
    Vector,
    conj,
    energy,
    flip,
    join,
    parts,
    power,
    sqrt,
    total,
)
from cogtwr.precoding.search.kernel_parameters import User


class Eliminated(NamedTuple):
    """I + Σ l_i[b_i] once the coordinates across b_D are eliminated."""

    loads: Vector  # l_i
    shrink: Real  # 1/Δ, where Δ is the determinant of the block across
    pivot: Real  # what is left on the coordinate along b_D
    rest: Vector  # what is left of each b_i there


class SecondaryBeam(NamedTuple):
    """The unit vector along q̂, and what it delivers. Gains at D are relative to ‖b_D‖²."""

    direction: Vector
    gain: Real
    leak: Vector  # k_A and k_B
    reach: Real  # b_Dᴴq̂


@inlined_methods
class Downlink(NamedTuple):
    snr_d: Real  # ‖b_D‖²
    along: Vector  # α_i
    across_a: Vector  # p_A
    across_b: Vector
    across_energy: Vector  # ‖p_i‖²
    across_product: Complex  # p_Aᴴp_B
    across_area: Real  # the determinant of the Gram matrix of p_A and p_B
    mixed_area: Real  # ‖α_A·p_B − α_B·p_A‖²
    along_cofactor: Vector  # α_i‖p_j‖² − α_j·p_jᴴp_i, where j is the other user
    cofactor_a: Vector  # p_A‖p_B‖² − p_B·p_Bᴴp_A
    cofactor_b: Vector

    def eliminate(self, loads: Vector) -> Eliminated:
        load_a, load_b = parts(loads)
        both = load_a * load_b
        shrink = 1 / (1 + total(loads * self.across_energy) + both * self.across_area)
        pivot = 1 + (total(loads * power(self.along)) + both * self.mixed_area) * shrink
        rest = self.along * shrink + flip(loads) * shrink * self.along_cofactor
        return Eliminated(loads, shrink, pivot, rest)

    def solve_across(self, system: Eliminated) -> tuple[Vector, Vector, Vector]:
        """The block across b_D solved for p_A and p_B, and its response to a step along b_D."""
        load_a, load_b = parts(system.loads * system.shrink)
        solved_a = self.across_a * system.shrink + load_b * self.cofactor_a
        solved_b = self.across_b * system.shrink + load_a * self.cofactor_b
        pull_a, pull_b = parts(-system.loads * self.along)
        return solved_a, solved_b, pull_a * solved_a + pull_b * solved_b

    def secondary(self, loads: Vector) -> SecondaryBeam:
        """q̂ = (I + Σ l_i[b_i])⁻¹·b_D."""
        system = self.eliminate(loads)
        lean = self.solve_across(system)[2]
        gain = 1 / (1 + energy(lean))
        direction = join(1, lean) * sqrt(gain)
        return SecondaryBeam(direction, gain, power(system.rest) * gain, 1 / system.pivot)


@inlined
def downlink_of(a: User, b: User, snr_d: Real) -> Downlink:
    sign = join(1, -1)
    wedge = total(a.across * flip(b.across) * sign)
    mixed = a.along * b.across - b.along * a.across
    return Downlink(
        snr_d=snr_d,
        along=join(a.along, b.along),
        across_a=a.across,
        across_b=b.across,
        across_energy=join(energy(a.across), energy(b.across)),
        across_product=total(conj(a.across) * b.across),
        across_area=power(wedge),
        mixed_area=energy(mixed),
        along_cofactor=join(total(conj(b.across) * mixed), -total(conj(a.across) * mixed)),
        cofactor_a=wedge * flip(conj(b.across)) * sign,
        cofactor_b=wedge * flip(conj(a.across)) * -sign,
    )
