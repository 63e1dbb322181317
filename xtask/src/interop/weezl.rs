//! Exchanging GIF and TIFF code streams with the weezl crate, through its driver in alfalfa-bench.

use alfalfa::lzw::{self, Dialect};
use anyhow::{Context, Result, ensure};
use xshell::cmd;

use super::{inputs, output_of};
use crate::workspace;

pub(super) fn they_read_ours(cargo: &str) -> Result<usize> {
    let driver = build_driver(cargo)?;
    for_each_case(|name, dialect, data| {
        let decoded = output_of(&driver, &["-d", name], &lzw::encode(data, dialect)?)?;
        ensure!(decoded == data, "weezl decodes it to other bytes");
        Ok(())
    })
}

pub(super) fn we_read_theirs(cargo: &str) -> Result<usize> {
    let driver = build_driver(cargo)?;
    for_each_case(|name, dialect, data| {
        let decoded = lzw::decode(&output_of(&driver, &["-z", name], data)?, dialect)?;
        ensure!(decoded == data, "we decode it to other bytes");
        Ok(())
    })
}

/// In xtask's own profile, which is quick to build.
fn build_driver(cargo: &str) -> Result<String> {
    let shell = workspace::shell()?;
    cmd!(shell, "{cargo} build --quiet --release --package alfalfa-bench --features weezl")
        .quiet()
        .run()?;
    Ok(workspace::target_folder()?.join("release/weezl").display().to_string())
}

/// `check` takes the driver's name for the dialect, the dialect and the data.
fn for_each_case(check: impl Fn(&str, &Dialect, &[u8]) -> Result<()>) -> Result<usize> {
    let mut dialects = vec![("tiff".to_owned(), Dialect::TIFF, u8::MAX)];
    for code_size in 2..=11 {
        let largest_symbol = u8::MAX >> 8_u8.saturating_sub(code_size);
        dialects.push((code_size.to_string(), Dialect::gif(code_size)?, largest_symbol));
    }
    let mut inputs = inputs(100_000);
    // No pair repeats, so each byte is a code, and the end code falls on every side of a width change.
    inputs.extend((252..=256).map(|len| ("ascending bytes", (0..=u8::MAX).take(len).collect())));
    for (name, dialect, largest_symbol) in &dialects {
        for (kind, data) in &inputs {
            let data = Vec::from_iter(data.iter().map(|byte| byte & largest_symbol));
            check(name, dialect, &data)
                .with_context(|| format!("{kind}, {} bytes, in dialect {name}", data.len()))?;
        }
    }
    Ok(dialects.len() * inputs.len())
}
