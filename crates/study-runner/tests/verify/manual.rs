//! Every case, experiment and command in the manual works.
//!
//! A block whose first line is `# NAME.toml` or `# NAME.csv` is saved under that name. A TOML block
//! without one is a case, and is run. A shell line is run here, unless CI runs it word for word, with or without more arguments.

use std::fs;

use crate::sandbox::{Sandbox, checked_out, checkout};

#[test]
fn everything_shown_in_the_manual_runs() {
    let script = checked_out(".ci/run");
    let pages = fs::read_dir(checkout().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut ran = 0;
    for page in pages
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .chain([checkout().join("README.md")])
    {
        let (sandbox, text) = (Sandbox::new(), checked_out(&page));
        for (language, body) in
            text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
        {
            let name = body
                .lines()
                .next()
                .and_then(|line| line.strip_prefix("# "))
                .filter(|name| name.ends_with(language));
            let lines = match (language, name) {
                ("toml" | "csv", Some(name)) => {
                    sandbox.write(name, body);
                    Vec::new()
                }
                ("toml", None) => {
                    sandbox.write("shown.toml", body);
                    vec!["gfq run shown.toml"]
                }
                ("sh", _) => {
                    body.lines().map(|line| line.split("  #").next().unwrap().trim()).collect()
                }
                // The Python package's tests run its page.
                ("python", _) if page.ends_with("python.md") => Vec::new(),
                ("text", _) => Vec::new(),
                _ => panic!("{} has a block of {language}, which nothing checks", page.display()),
            };
            for line in lines.into_iter().filter(|line| {
                !script
                    .lines()
                    .any(|known| format!("{} ", known.trim()).starts_with(&format!("{line} ")))
            }) {
                assert!(line.starts_with("gfq "), "{}: add `{line}` to .ci/run", page.display());
                sandbox.succeeds(line);
                ran += 1;
            }
        }
    }
    assert!(ran > 10, "only {ran} commands were found");
}
