#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fpga_sched::fuzzing::dot(bytes));
