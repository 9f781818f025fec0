//! The partial bitstreams that a schedule loads, under the names that the build script and the runners share.
