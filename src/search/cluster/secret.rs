//! The secret that the processes of a cluster share.
//!
//! Only a key derived from it is kept, and nothing prints that.

use blake2::{Blake2s256, Digest};

use crate::support::text::{self, Comments};

#[derive(Clone, PartialEq, Eq)]
pub struct Secret([u8; 32]);

/// Whoever overhears a handshake can try guesses at leisure, so a short secret is none.
#[derive(Debug, thiserror::Error)]
#[error("the secret has fewer than {} characters", Secret::SHORTEST)]
pub struct TooShort;

impl Secret {
    const SHORTEST: usize = 16;

    /// A text counts without its encoding and the white space around it, and other bytes count as they are.
    pub fn new(bytes: Vec<u8>) -> Result<Self, TooShort> {
        let bytes = text::decode(bytes.clone(), Comments::None).map_or(bytes, |text| text.trim().into());
        if bytes.len() < Self::SHORTEST {
            return Err(TooShort);
        }
        Ok(Self(Blake2s256::new().chain_update("surely cluster secret\n").chain_update(bytes).finalize().into()))
    }

    pub(super) fn key(&self) -> &[u8; 32] {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_is_the_same_however_it_was_saved() {
        let secret = |bytes: &[u8]| Secret::new(bytes.into()).ok();
        let wide: Vec<u8> = "\u{FEFF}0123456789abcdef\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let plain = secret(b"0123456789abcdef");
        assert!(plain.is_some() && plain == secret(b"0123456789abcdef\n") && plain == secret(&wide));
        assert!(plain != secret(b"0123456789abcdeg") && secret(b"0123456789abcde\n").is_none());
        assert!(secret(&[0xFD; 16]) != secret(&[0xFC; 16]));
    }
}
