//! Builds the experiments into the program, so that it needs no checkout.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    // `experiments` is a link, which `cargo package` follows and Git on Windows leaves as a file.
    let folder = fs::canonicalize(if Path::new("experiments").is_dir() {
        "experiments"
    } else {
        "../../experiments"
    })?;
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut entries = String::new();
    for (prefix, kind) in
        [("", "toml"), ("cases/", "toml"), ("readings/", "toml"), ("model/", "csv")]
    {
        let mut paths = fs::read_dir(folder.join(prefix))?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<Vec<_>>>()?;
        paths.sort();
        for path in
            paths.iter().filter(|path| path.extension().is_some_and(|extension| extension == kind))
        {
            let name = path.file_name().unwrap_or_default().display();
            let _ = writeln!(entries, "(\"{prefix}{name}\", include_str!({path:?})),");
        }
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(out.join("experiments.rs"), format!("&[\n{entries}]"))
}
