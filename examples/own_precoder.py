"""How far is a simple idea from the optimum? Regularised zero forcing, judged by cogtwr."""

import numpy as np

import cogtwr


def regularised(channels: cogtwr.Channels, system: cogtwr.System) -> cogtwr.Beams:
    """Steer D's beam mostly clear of A and B, then give A and B just the power they need."""
    g = np.stack([channels.g_b, channels.g_a], axis=1)  # A's message goes to B, and B's to A
    leaks = np.einsum("nim,nik->nmk", g.conj(), g) + np.eye(channels.antennas) / system.power_c
    q = np.linalg.solve(leaks, channels.g_d.conj()[:, :, None])[:, :, 0]
    q /= np.linalg.norm(q, axis=1, keepdims=True)

    gain = np.sum(np.abs(g) ** 2, axis=2)
    leak = np.abs(np.einsum("nim,nm->ni", g, q)) ** 2
    need = np.array(cogtwr.sinr_targets(system, "df-sup"))[::-1]
    noise = np.array([system.noise_b, system.noise_a])
    spare = system.power_c - np.sum(need * noise / gain, axis=1)
    power_q = np.maximum(spare, 0) / (1 + np.sum(need * leak / gain, axis=1))
    power_w = need * (noise + power_q[:, None] * leak) / gain
    w = g.conj() * np.sqrt(power_w / gain)[:, :, None]
    return cogtwr.Beams(primary=w, secondary=q * np.sqrt(power_q)[:, None])


if __name__ == "__main__":
    cogtwr.register_strategy("regularised", regularised, relaying="df-sup")
    study = cogtwr.Study(sweep={"relay_power_db": [0, 10]}, strategies=["df-sup", "regularised"])
    result = cogtwr.simulate(study)
    print(result.table[["relay_power_db", "strategy", "su_rate", "outage"]])
