"""One step of sequential quadratic programming on the beams.

The objective is ln(rate) + weight·(ln Φ(z_A) + ln Φ(z_B)). The weight is 1 unless an outage target
raises it. The step is B⁻¹·(γ_D + λ_A·γ_A + λ_B·γ_B), for the gradients γ of ln(rate), z_A and z_B
and the Lagrangian's curvature B. Φ is steep, so the multipliers λ are found with Φ itself.
"""

from typing import NamedTuple

from cogtwr.compiled.kernels import inlined
from cogtwr.compiled.lanes import Real, Vector, flip, larger, log, parts, smaller, total, where
from cogtwr.precoding.robust.local_model import Model
from cogtwr.precoding.robust.saddle_point import either, normal

# The target is given up if 1% less risk would cost D more than this many percent of its rate.
MOST_ELASTICITY = 30.0


class Multipliers(NamedTuple):
    users: Vector  # λ
    z: Vector  # where the step is expected to end
    weight: Real


class Step(NamedTuple):
    change: Vector
    risk: Real  # that the model expects after it
    gain: Real  # in the objective, and from using risk that the target leaves to spare


@inlined
def step_for(model: Model, length: Real, multipliers: Multipliers, risk: Real) -> Step:
    """From beams that have this risk."""
    users, (of_a, of_b) = multipliers.users, parts(multipliers.users)
    in_rate = length * (model.d_on_d + total(model.d_on_z * users))
    in_z = length * (model.d_on_z + model.own * users + model.mutual * flip(users))
    after = either(normal(model.z + in_z).above)
    gain = 0.5 * (in_rate - total(users * in_z))
    gain += multipliers.weight * log((1 - after) / (1 - risk))
    gain = abs(gain) + (multipliers.weight - 1) * larger(after - risk, 0)
    return Step((model.for_d + model.for_a * of_a + model.for_b * of_b) * length, after, gain)


@inlined
def multipliers_for(
    model: Model, length: Real, guess: Multipliers, aim: Real, has_target: bool, rounds: int
) -> Multipliers:
    """Newton's method on λ = weight·φ(z)/Φ(z), with z where a step of this length ends.

    With a target, the weight is the least that brings the risk there down to `aim`.
    """
    users, z, weight = guess
    start, own, mutual = model.z + length * model.d_on_z, length * model.own, length * model.mutual
    for _ in range(rounds):
        above, hazard = normal(z)
        level, decay = weight * hazard, z + hazard
        wanted = level * (1 - decay * (start - z))
        # A user whose multiplier would be negative has reliability to spare, and is left out.
        negative = _solved(level * decay, own, mutual, wanted) < 0
        slack = negative & ~(flip(negative) & (wanted > 0))
        level = where(slack, 0, level)
        users = _solved(level * decay, own, mutual, where(slack, 0, wanted))
        if has_target:
            per_weight, risk = _solved(level * decay, own, mutual, level), either(above)
            move = start + own * users + mutual * flip(users) - z
            gained = total(where(slack, above, hazard * move))
            slope = total(level * (own * per_weight + mutual * flip(per_weight))) / weight
            change = smaller(larger((risk * log(risk / aim) - gained) / slope, -0.75), 3)
            raised = smaller(larger(weight * (1 + change), 1), MOST_ELASTICITY / aim)
            users, weight = users + (raised / weight - 1) * per_weight, raised
        move = start + own * users + mutual * flip(users) - z
        z = smaller(larger(z + smaller(larger(move, -1), 1), -6), 8)
    return Multipliers(larger(users, 0), z, weight)


@inlined
def _solved(slopes: Vector, own: Vector, mutual: Real, right: Vector) -> Vector:
    """λ from λ + slopes·(the change in z that λ makes) = right."""
    diagonal, across = 1 + slopes * own, slopes * mutual
    determinant = parts(diagonal * flip(diagonal) - across * flip(across))[0]
    return (flip(diagonal) * right - across * flip(right)) * (1 / determinant)
