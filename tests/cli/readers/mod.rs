//! Reports and graphs as other tools write them.
