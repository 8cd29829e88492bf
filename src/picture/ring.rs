//! The EHT's ring measures.
