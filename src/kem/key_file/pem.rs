//! Finding a PEM block in text as people save it.

use super::KeyFileError;
use alloc::format;
use alloc::vec::Vec;
use pkcs8::der::{self, pem};
use zeroize::Zeroizing;

/// The DER in the first block with this label, whatever surrounds it and however it is wrapped.
pub(super) fn decode(text: &str, label: &'static str) -> Result<Zeroizing<Vec<u8>>, KeyFileError> {
    let (begin, end) = (format!("-----BEGIN {label}-----"), format!("-----END {label}-----"));
    // Searching for the whole end line would compare its letters with the key's. No digit is a dash.
    let rest = text.split_once(&begin).map_or("", |(_, rest)| rest);
    let (body, rest) =
        rest.as_bytes().split_at(rest.bytes().take_while(|&byte| byte != b'-').count());
    if !rest.starts_with(end.as_bytes()) {
        let is_encrypted = text.contains(&format!("-----BEGIN ENCRYPTED {label}-----"));
        return Err(if is_encrypted {
            KeyFileError::Encrypted
        } else {
            KeyFileError::NoPemBlock { label }
        });
    }

    // The decoder takes RFC 7468's strict form only. Buffers that never grow leave no copies.
    let mut strict =
        Zeroizing::new(Vec::with_capacity(2 * body.len() + begin.len() + end.len() + 1));
    strict.extend(begin.bytes());
    for (n, digit) in body.iter().copied().filter(|&byte| byte > b' ').enumerate() {
        strict.extend(n.is_multiple_of(64).then_some(b'\n'));
        strict.push(digit);
    }
    strict.push(b'\n');
    strict.extend(end.bytes());

    let mut bytes = Zeroizing::new(alloc::vec![0; body.len()]);
    let length = pem::decode(&strict, &mut bytes).map_err(der::Error::from)?.1.len();
    bytes.truncate(length);
    Ok(bytes)
}
