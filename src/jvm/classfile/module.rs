//! Reads the exports, opens and services of a `module-info.class`.
//!
//! Exports and opens to named modules only are left out. All names are internal ones, with slashes.

use ristretto_classfile::byte_reader::ByteReader;

use super::error::Result;
use super::source::{Source, table};

#[derive(Default)]
pub struct ModuleInfo {
    pub exports: Vec<String>,
    pub opens: Vec<String>,
    /// Each service with its providers.
    pub provides: Vec<(String, Vec<String>)>,
}

pub(super) fn read(source: &Source, reader: &mut ByteReader) -> Result<ModuleInfo> {
    const HEAD_BYTES: usize = 6;
    let indexes = |reader: &mut ByteReader| table(reader, |reader| Ok(reader.read_u16()?));
    let class = |reader: &mut ByteReader| Ok(source.class(reader.read_u16()?)?.to_string());
    let packages = |reader: &mut ByteReader| -> Result<Vec<String>> {
        let unqualified = table(reader, |reader| {
            let package = source.pool.try_get_package(reader.read_u16()?)?;
            reader.skip(2)?;
            Ok(indexes(reader)?.is_empty().then(|| package.to_rust_string()))
        })?;
        Ok(unqualified.into_iter().flatten().collect())
    };
    reader.skip(HEAD_BYTES)?;
    let _requires = table(reader, |reader| Ok(reader.skip(HEAD_BYTES)?))?;
    let (exports, opens, _uses) = (packages(reader)?, packages(reader)?, indexes(reader)?);
    let provides = table(reader, |reader| Ok((class(reader)?, table(reader, class)?)))?;
    Ok(ModuleInfo { exports, opens, provides })
}
