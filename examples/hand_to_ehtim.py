"""Hands a polarised image and synthetic data to eht-imaging, which blurs the one and sets it against the other."""

import ehtim

import gullstrand

scene = gullstrand.Scene("m87", size=128, stokes=True, vertical=1)
theirs = scene.render().to_ehtim()
blurred = theirs.blur_circ(20 * ehtim.RADPERUAS, 20 * ehtim.RADPERUAS)
print(f"flux {theirs.total_flux():.2f} Jy, of which {blurred.mavg():.0%} is polarised under a beam of 20 µas")

# The data are of another spin, so that neither χ² is just noise.
data = gullstrand.observe(scene.replace(spin=0), cadence="2h", noise=0)
our_chi2 = data.chi2(scene).closure_phase
their_chi2 = data.to_ehtim().chisq(theirs, dtype="cphase", ttype="direct")
print(f"χ² of the closure phases: {our_chi2:.2f} by gullstrand, and {their_chi2:.2f} by eht-imaging")
