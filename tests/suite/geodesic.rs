//! geodesic.
