"""Samples gullstrand's likelihood with emcee, and recovers θg and the flux from synthetic data.

For real data, replace the call of `observe` by `gullstrand.Data("m87.uvfits")`, and pass `misfit=True` too.
"""

import emcee
import numpy as np

import gullstrand

WALKERS = 12

truth = gullstrand.Scene("m87", theta_g=4.2, flux=0.8)
data = gullstrand.observe(truth, cadence="2h", gain_error=0.1)

# A short search finds the deepest minimum, which emcee's walkers could not do by themselves.
free = ["theta_g", "flux"]
best = gullstrand.fit(data, "m87", only=free, gain_error=0.1, starts=8, steps=0).scene
likelihood = gullstrand.Likelihood(data, best, only=free, gain_error=0.1)

# With `vectorize`, half of the walkers are traced together as one batch.
sampler = emcee.EnsembleSampler(WALKERS, len(free), likelihood.log_posterior, vectorize=True)
start = likelihood.start * (1 + 1e-3 * np.random.default_rng(0).normal(size=(WALKERS, len(free))))
sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(0).get_state()), 300)

draws = sampler.get_chain(discard=100, flat=True)
for name, column in zip(likelihood.names, draws.T, strict=True):
    print(f"{name} = {column.mean():.3f} ± {column.std():.3f}")
