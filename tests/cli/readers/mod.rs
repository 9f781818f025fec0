//! Files that other tools write, and the files and commands that other tools take from us.

#[cfg(unix)]
mod depfile;
#[cfg(unix)]
mod slurm;
