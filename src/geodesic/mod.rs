//! The paper's geodesics.
