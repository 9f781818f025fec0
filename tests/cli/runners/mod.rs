//! The C and Python runners, under durations that differ from the plan.
