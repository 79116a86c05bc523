//! Values of 1 to 32 bits as a string of bits, least significant first, as FIPS 203 orders them.
//!
//! Only widths and lengths steer these. Strings are whole 32-bit words.

#[inline]
pub(super) const fn low_bits(width: u32) -> u32 {
    u32::MAX >> (32 - width)
}

/// Fills `bytes` with `values`, which must fit in `width` bits.
pub(super) fn pack(width: u32, values: &[u32], bytes: &mut [u8]) {
    let (mut words, mut pending, mut count) = (bytes.as_chunks_mut().0.iter_mut(), 0u64, 0);
    for &value in values {
        pending |= u64::from(value) << count;
        count += width;
        if count >= 32
            && let Some(word) = words.next()
        {
            *word = (pending as u32).to_le_bytes();
            (pending, count) = (pending >> 32, count - 32);
        }
    }
}

pub(super) fn unpack(width: u32, bytes: &[u8], values: &mut [u32]) {
    Reader::default().read(width, bytes, values, Some);
}

/// A string that comes in pieces, with the bits that one piece leaves for the next.
#[derive(Default)]
pub(super) struct Reader {
    pending: u64,
    count: u32,
}

impl Reader {
    /// Puts what `keep` makes of each value in `out`, until that or the piece ends. Returns how many.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        width: u32,
        piece: &[u8],
        out: &mut [u32],
        keep: impl Fn(u32) -> Option<u32>,
    ) -> usize {
        let (mut words, mut filled) = (piece.as_chunks().0.iter(), 0);
        let Self { mut pending, mut count } = *self;
        while filled < out.len() {
            if count < width {
                let Some(&word) = words.next() else { break };
                pending |= u64::from(u32::from_le_bytes(word)) << count;
                count += 32;
            }
            if let Some(value) = keep(pending as u32 & low_bits(width)) {
                out[filled] = value;
                filled += 1;
            }
            (pending, count) = (pending >> width, count - width);
        }
        *self = Self { pending, count };
        filled
    }
}
