"""The NumPy peer's step in JAX: float64, with the whole loop under jit."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np

from tests.benchmarks.peer_numpy import step

jax.config.update("jax_enable_x64", True)


def _means(hosts, females):
    occupancy = [(density > 0).mean(dtype=jnp.float64) for density in (hosts, females)]
    return jnp.stack([hosts.mean(), females.mean(), *occupancy])


@partial(jax.jit, static_argnums=(3, 4, 5))
def _run(hosts, females, fecundity, generations, window, frames):
    def early(state, _):
        state = step(*state, fecundity, jnp)
        return state, _means(*state)

    def summed(carry, _):
        state, means = early(carry[0], None)
        return (state, carry[1] + jnp.stack(state)), means

    def framed(carry, _):
        carry, means = summed(carry, None)
        return carry, (means, jnp.stack(carry[0]).astype(jnp.float32))

    state, first = jax.lax.scan(early, (hosts, females), length=generations - window)
    carry = state, jnp.zeros((2, *hosts.shape))
    carry, second = jax.lax.scan(summed, carry, length=window - frames)
    carry, (third, kept) = jax.lax.scan(framed, carry, length=frames)
    series = jnp.concatenate([_means(hosts, females)[None], first, second, third])
    return series, carry[1] / window, kept


def run(*arguments):
    return tuple(np.asarray(result) for result in _run(*arguments))
