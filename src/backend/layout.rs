//! Byte shuffles for packing and rejection sampling, computed at compile time.
//!
//! Four d-bit values fit in a 64-bit word. Word j's values start at bit 4 d j of the stream:
//! byte ⌊d j / 2⌋, and four bits on when d and j are both odd.
#![allow(dead_code, reason = "each target uses a part")]

/// For each width d: the stream byte that each byte of the words reads.
pub(super) const fn spread<const BYTES: usize>() -> [[u8; BYTES]; 17] {
    let mut table = [[0; BYTES]; 17];
    let mut d = 1;
    while d <= 16 {
        let mut byte = 0;
        while byte < BYTES {
            table[d][byte] = (((d * (byte >> 3)) >> 1) + (byte & 7)) as u8;
            byte += 1;
        }
        d += 1;
    }
    table
}

/// For each width d: the byte of the even words and of the odd words that each stream byte reads.
pub(super) const fn gather<const BYTES: usize>() -> [[[u8; BYTES]; 2]; 13] {
    // A word holds at most 48 bits of values, so its byte 7 is a zero to read.
    let mut table = [[[7; BYTES]; 2]; 13];
    let mut d = 1;
    while d <= 12 {
        let mut word = 0;
        while word < BYTES >> 3 {
            let first = (d * word) >> 1;
            let mut byte = first;
            while 2 * byte < d * (word + 1) {
                table[d][word & 1][byte] = (8 * word + byte - first) as u8;
                byte += 1;
            }
            word += 1;
        }
        d += 1;
    }
    table
}

/// For each 8-bit mask: the shuffle that moves the chosen 16-bit lanes to the front.
pub(super) static COMPACT: [[u8; 16]; 256] = {
    let mut table = [[0; 16]; 256];
    let mut mask = 0;
    while mask < 256 {
        let (mut lane, mut kept) = (0, 0);
        while lane < 8 {
            if mask >> lane & 1 == 1 {
                table[mask][2 * kept] = 2 * lane;
                table[mask][2 * kept + 1] = 2 * lane + 1;
                kept += 1;
            }
            lane += 1;
        }
        mask += 1;
    }
    table
};

/// Sixteen bytes of `bytes` around `bytes[at..]`, and where `at` lies in them. Near the end, the
/// window stops rather than read past the slice.
#[inline(always)]
pub(super) fn window(bytes: &[u8], at: usize) -> (&[u8; 16], usize) {
    let start = at.min(bytes.len() - 16);
    (bytes[start..].first_chunk().expect("the window ends inside the slice"), at - start)
}

/// Writes `values` at `out[at..]`, dropping whatever would pass the end.
#[inline(always)]
pub(super) fn write_clipped<T: Copy, const N: usize>(out: &mut [T], at: usize, values: [T; N]) {
    let rest = &mut out[at..];
    match rest.first_chunk_mut() {
        Some(whole) => *whole = values,
        None => rest.copy_from_slice(&values[..rest.len()]),
    }
}
