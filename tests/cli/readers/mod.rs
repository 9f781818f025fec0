//! Files that other tools write, and the files and commands that other tools take from us.

#[cfg(unix)]
mod depfile;
mod graphs;
mod reports;
#[cfg(unix)]
mod slurm;
mod tables;
