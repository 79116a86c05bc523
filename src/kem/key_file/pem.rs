//! Finding a PEM block in text as people save it.

use super::KeyFileError;
use alloc::format;
use alloc::vec::Vec;
use pkcs8::der::{self, pem};
use zeroize::Zeroizing;

/// The DER in the first block with this label, whatever surrounds it and however it is wrapped.
pub(super) fn decode(text: &str, label: &'static str) -> Result<Zeroizing<Vec<u8>>, KeyFileError> {
    let (begin, end) = (format!("-----BEGIN {label}-----"), format!("-----END {label}-----"));
    let Some((body, _)) = text.split_once(&begin).and_then(|(_, rest)| rest.split_once(&end))
    else {
        let is_encrypted = text.contains(&format!("-----BEGIN ENCRYPTED {label}-----"));
        return Err(if is_encrypted {
            KeyFileError::Encrypted
        } else {
            KeyFileError::NoPemBlock { label }
        });
    };

    // The decoder takes RFC 7468's strict form only. Buffers that never grow leave no copies.
    let mut strict =
        Zeroizing::new(Vec::with_capacity(2 * body.len() + begin.len() + end.len() + 1));
    strict.extend(begin.bytes());
    for (n, digit) in body.bytes().filter(|byte| !byte.is_ascii_whitespace()).enumerate() {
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
