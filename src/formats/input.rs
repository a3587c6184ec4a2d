//! The bytes of an input file, unpacked if it is gzipped.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;

use super::error::{Place, ReadError, Result};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

pub(super) struct Input {
    reader: Box<dyn Read + Send>,
    /// On the disk.
    size: u64,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path)?;
        let (size, mut reader) = (file.metadata()?.len(), BufReader::new(file));
        let is_packed = reader.fill_buf()?.starts_with(&GZIP_MAGIC);
        Ok(Self { reader: if is_packed { Box::new(MultiGzDecoder::new(reader)) } else { Box::new(reader) }, size })
    }

    /// Appends at most `count` bytes.
    pub fn read(&mut self, bytes: &mut Vec<u8>, count: u64) -> Result<()> {
        self.reader.by_ref().take(count).read_to_end(bytes)?;
        Ok(())
    }

    /// Appends what is left. The limit holds for what the file unpacks to.
    pub fn read_rest(mut self, bytes: &mut Vec<u8>, max_megabytes: u64) -> Result<()> {
        let limit = max_megabytes << 20;
        if self.size <= limit {
            bytes.reserve_exact((self.size as usize).saturating_sub(bytes.len()));
            self.read(bytes, (limit + 1).saturating_sub(bytes.len() as u64))?;
        }
        if self.size.max(bytes.len() as u64) > limit {
            return Err(ReadError::new(Place::File, format_args!("the file is over the limit of {max_megabytes} MB")));
        }
        Ok(())
    }
}

/// The ending that tells a file's format, in lower case: `lp` for both `a.LP` and `a.lp.gz`.
pub(crate) fn ending(path: &Path) -> String {
    unpacked_name(path).extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The file that goes with a model: `a.sol` for both `a.lp` and `a.lp.gz`.
pub(crate) fn companion(model: &Path, ending: &str) -> PathBuf {
    unpacked_name(model).with_extension(ending)
}

fn unpacked_name(path: &Path) -> PathBuf {
    let is_packed = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
    if is_packed { path.with_extension("") } else { path.into() }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn the_limit_holds_for_what_a_file_unpacks_to() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut packer = flate2::write::GzEncoder::new(file.as_file(), flate2::Compression::fast());
        packer.write_all(&vec![b' '; (1 << 20) + 1]).unwrap();
        packer.finish().unwrap();
        let read = |megabytes| Input::open(file.path()).unwrap().read_rest(&mut Vec::new(), megabytes);
        assert!(read(1).unwrap_err().cause().contains("over the limit of 1 MB") && read(2).is_ok());
    }
}
