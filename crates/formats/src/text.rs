//! Text files in the encodings that editors and spreadsheets save.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::file::{self, invalid};
use crate::error::Result;
use crate::foreign::format::Foreign;

const DATA_LIMIT: u64 = 1 << 30;
/// Some DOS programs end a file with this.
const END_OF_FILE: char = '\x1a';

/// Reads a text file of at most `limit` bytes. Every line end becomes `\n`.
pub fn read(path: &Path, limit: u64) -> Result<String> {
    let unreadable = |cause| invalid(path, cause);
    let too_large = || invalid(path, format!("larger than the limit of {limit} bytes"));
    let binary = || invalid(path, "this is not a text file; unpack it, or save it as plain text");

    let (file, mut bytes) = file::open_with_head(path)?;
    if file.metadata().map_err(unreadable)?.len() > limit {
        return Err(too_large());
    }
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let encoding = marked.or_else(|| unmarked_utf16(&bytes));
    if is_binary(&encoding.unwrap_or(WINDOWS_1252).decode(&bytes).0) {
        return Err(binary());
    }
    // The stated length is not binding: the file may be growing.
    file.take(limit).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }

    let mut text = match encoding {
        Some(encoding) => match encoding.decode(&bytes) {
            (text, _, false) => text.into_owned(),
            _ => {
                let name = encoding.name();
                return Err(invalid(path, format!("broken {name} text; save it again as UTF-8")));
            }
        },
        None => String::from_utf8(bytes)
            .unwrap_or_else(|legacy| WINDOWS_1252.decode(legacy.as_bytes()).0.into_owned()),
    };
    if is_binary(&text) {
        return Err(binary());
    }
    text.truncate(text.trim_end_matches(END_OF_FILE).len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n");
        text = text.replace('\r', "\n");
    }
    Ok(text)
}

/// Reads a table or a grid, whose absence is `Error::Missing`.
pub(super) fn read_data(path: &Path) -> Result<String> {
    file::require_data(path)?;
    if let Some(format) = Foreign::of(path)? {
        return Err(format.refusal(path));
    }
    read(path, DATA_LIMIT)
}

/// Digits and Latin letters leave every other byte of UTF-16 zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let mostly_zero = |first| {
        4 * head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > head.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

fn is_binary(text: &str) -> bool {
    text.bytes().any(|byte| byte < b'\t')
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;
    use crate::{assert_refused, fixture};

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let saved = "Øresund\r\n1\r2\n";
        let marked = format!("\u{feff}{saved}");
        let mut files = vec![b"\xd8resund\r\n1\r2\n\x1a".to_vec()];
        for text in [saved, &marked] {
            files.push(text.into());
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for bytes in files {
            assert_eq!(read(&fixture(bytes), 100).unwrap(), "Øresund\n1\n2\n");
        }
    }

    #[test]
    fn the_limit_is_inclusive() {
        assert_eq!(read(&fixture("1234"), 4).unwrap(), "1234");
        assert_refused(read(&fixture("12345"), 4), "limit of 4 bytes");
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_refused(read(&fixture(b"PK\x03\x04\x14\0\0\0"), 100), "not a text file");
        assert_refused(read(&fixture("1\n".repeat(5000) + "\0"), 20_000), "not a text file");
        assert_refused(read(&fixture(b"\xff\xfe1\x002"), 100), "broken UTF-16LE");
        assert_refused(read(tempfile::tempdir().unwrap().path(), 100), "folder");
        #[cfg(unix)]
        assert_refused(read(Path::new("/dev/zero"), u64::MAX), "device");
    }

    #[test]
    fn only_data_files_count_as_missing_data() {
        let absent = tempfile::tempdir().unwrap().path().join("absent");
        assert!(matches!(read(&absent, 100), Err(Error::Invalid { .. })));
        assert!(matches!(read_data(&absent), Err(Error::Missing { .. })));
    }
}
