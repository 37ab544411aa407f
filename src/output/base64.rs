//! Bytes as text, for images in an SVG and fields in the page.

pub(super) fn encode(bytes: &[u8]) -> String {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let digits = |group: &[u8]| {
        let bits = (0..3).fold(0, |bits, k| bits << 8 | usize::from(group.get(k).copied().unwrap_or(0)));
        [0, 1, 2, 3].map(|k| if k <= group.len() { char::from(DIGITS[bits >> (18 - 6 * k) & 63]) } else { '=' })
    };
    bytes.chunks(3).flat_map(digits).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_matches_rfc_4648() {
        assert_eq!([&b"foob"[..], b"fooba", b"foobar"].map(super::encode), ["Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"]);
    }
}
