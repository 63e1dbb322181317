//! What is around xtask: the workspace and the installed programs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use serde_json::{Value, json};
use xshell::{Shell, cmd};

pub(crate) fn root() -> PathBuf {
    // Clones that share a target folder share this binary, so what Cargo says now comes first.
    let xtask = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    Path::new(&xtask).parent().expect("xtask is inside the workspace").to_owned()
}

/// A shell in the root folder.
pub(crate) fn shell() -> Result<Shell> {
    let shell = Shell::new()?;
    shell.change_dir(root());
    Ok(shell)
}

/// Cargo's description of the workspace's own packages.
pub(crate) fn metadata() -> Result<Value> {
    let shell = shell()?;
    Ok(serde_json::from_str(&cmd!(shell, "cargo metadata --no-deps --format-version 1").read()?)?)
}

pub(crate) fn published_libraries() -> Result<Vec<String>> {
    let metadata = metadata()?;
    let mut names = Vec::new();
    for package in metadata["packages"].as_array().context("Cargo lists no packages")? {
        let targets = package["targets"].as_array().context("a package has no targets")?;
        let is_library = targets.iter().any(|target| target["kind"] == json!(["lib"]));
        if is_library && package["publish"] != json!([]) {
            names.push(package["name"].as_str().context("a package has no name")?.to_owned());
        }
    }
    Ok(names)
}

/// Where Cargo builds.
pub(crate) fn target_folder() -> Result<PathBuf> {
    Ok(metadata()?["target_directory"].as_str().context("Cargo names no target folder")?.into())
}

pub(crate) fn is_installed(program: &str) -> bool {
    Command::new(program).arg("--version").stdin(Stdio::null()).output().is_ok()
}
