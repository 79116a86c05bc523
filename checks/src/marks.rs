//! How a traced program shows the tracer where a call begins and ends: it closes these
//! file descriptors, which no process has.

pub const BEGIN: usize = 0x7ace_0001;
pub const END: usize = 0x7ace_0002;
