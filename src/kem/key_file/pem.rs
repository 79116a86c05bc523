//! Finding a PEM block in text as people save it.
//!
//! Any part of the text may be a private key, so nothing here may tell one Base64 digit from another.
//! What becomes public is the layout: where the dashes, the spaces and the boundary lines are.

use super::KeyFileError;
use crate::backend::{declassify, declassify_verdict};
use alloc::format;
use alloc::vec::Vec;
use pkcs8::der::{self, pem};
use subtle::ConstantTimeEq;
use zeroize::Zeroizing;

/// The DER in the first block with this label, whatever surrounds it and however it is wrapped.
pub(super) fn decode(text: &str, label: &'static str) -> Result<Zeroizing<Vec<u8>>, KeyFileError> {
    let (begin, end) = (format!("-----BEGIN {label}-----"), format!("-----END {label}-----"));
    let rest = after(&begin, text.as_bytes()).unwrap_or_default();
    let (body, rest) = rest.split_at(rest.iter().take_while(|&&byte| !is_dash(byte)).count());
    if !starts_with(&end, rest) {
        let is_encrypted =
            after(&format!("-----BEGIN ENCRYPTED {label}-----"), text.as_bytes()).is_some();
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
    for (n, digit) in body.iter().copied().filter(|&byte| !is_space(byte)).enumerate() {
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

/// What follows the first `boundary`. The standard library's search would branch on every digit.
fn after<'a>(boundary: &str, text: &'a [u8]) -> Option<&'a [u8]> {
    let start =
        (0..text.len()).find(|&at| is_dash(text[at]) && starts_with(boundary, &text[at..]))?;
    Some(&text[start + boundary.len()..])
}

fn starts_with(boundary: &str, text: &[u8]) -> bool {
    text.get(..boundary.len())
        .is_some_and(|start| declassify_verdict(start.ct_eq(boundary.as_bytes())))
}

fn is_dash(byte: u8) -> bool {
    layout(byte == b'-')
}

fn is_space(byte: u8) -> bool {
    layout(byte <= b' ')
}

/// An answer that is the same for every Base64 digit.
fn layout(answer: bool) -> bool {
    let mut byte = [u8::from(answer)];
    declassify(&mut byte);
    byte[0] != 0
}
