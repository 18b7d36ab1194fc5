//! The files that a check writes. Each path is tried before the work starts, so a slip in it costs no search.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::clock::Phase;
use super::writing::Remarks;
use super::{Error, Session, limits};
use crate::analysis::measure::Variable;
use crate::pts::{self, Pts};
use crate::report::Report;
use crate::support::drafts::Drafts;

#[derive(Clone, Debug, Default)]
pub struct Outputs {
    pub exports: Vec<PathBuf>,
    pub reports: Vec<PathBuf>,
}

impl Outputs {
    pub fn verify(&self) -> Result<(), Error> {
        self.exports.iter().try_for_each(|path| verify("--export", path, &["tra", "drn", "dot", "gv"]))?;
        self.reports.iter().try_for_each(|path| verify("--report", path, &["html", "htm", "xml"]))
    }

    /// Whether a report will show the bounds over time and the sources.
    pub fn has_figures(&self) -> bool {
        self.reports.iter().any(|path| extension(path) != "xml")
    }

    /// Writes the exports, and waits for them until the report is due.
    pub(super) fn export_aside(&self, pts: &Arc<Pts>, variables: Vec<Variable>, session: &mut Session) {
        if self.exports.is_empty() {
            return;
        }
        let (outputs, pts, memory) = (self.clone(), Arc::clone(pts), session.clock.memory());
        let names: Vec<_> = self.exports.iter().map(|path| path.to_string_lossy()).collect();
        session.write_aside(names.join(", "), move || outputs.export(&pts, &variables, memory));
        session.await_files(|clock| clock.is_over(Phase::Extras));
    }

    /// The files also get those of the `variables` that are rewards.
    pub(super) fn export(&self, pts: &Pts, variables: &[Variable], memory: usize) -> Remarks {
        let (mut names, mut remarks) = (BTreeSet::new(), Remarks::default());
        let distinct = variables.iter().filter(|variable| !self.exports.is_empty() && names.insert(&variable.name));
        let budget = limits::for_analysis(memory, None, None);
        let (unfit, fit): (Vec<_>, Vec<_>) = distinct.partition(|variable| variable.is_more_than_reward(pts, &budget));
        for Variable { name, .. } in unfit {
            remarks.warnings.push(format!("the export has no rewards for `{name}`, which may fall or overflow"));
        }
        let rewards: Vec<_> = fit.into_iter().filter_map(|variable| variable.rewards(pts)).collect();
        let rewards: Vec<_> = rewards.iter().map(|rewards| &**rewards).collect();
        for path in &self.exports {
            match pts::export(pts, &rewards, path) {
                Ok(exported) => {
                    let renamed = exported.renamed.iter().map(|(old, new)| format!("`{old}` is \"{new}\""));
                    if !exported.renamed.is_empty() {
                        remarks.warnings.push(format!(
                            "in {}, {}",
                            path.display(),
                            renamed.collect::<Vec<_>>().join(", ")
                        ));
                    }
                    for leftover in exported.leftovers {
                        let (leftover, path) = (leftover.display(), path.display());
                        remarks.warnings.push(format!(
                            "{leftover} is older than {path}, but would be read as its rewards; remove it"
                        ));
                    }
                }
                Err(fault) => remarks.faults.push(Error::new(fault)),
            }
        }
        remarks
    }

    pub fn write_reports(&self, report: &Report, session: &mut Session) {
        self.write_forms(|| report.to_junit(), || report.to_html(), session);
    }

    pub fn write_forms(&self, junit: impl Fn() -> String, html: impl Fn() -> String, session: &mut Session) {
        for path in &self.reports {
            let text = if extension(path) == "xml" { junit() } else { html() };
            session.faults.extend(write(path, text.as_bytes()).err());
        }
    }
}

/// In lower case, and empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Checks that `flag` can write to `path`, and makes the folders above it.
pub fn verify(flag: &str, path: &Path, extensions: &[&str]) -> Result<(), Error> {
    if !extensions.contains(&extension(path).as_str()) {
        let endings: Vec<_> = extensions.iter().map(|extension| format!(".{extension}")).collect();
        let error = Error::new(format!("{flag} cannot tell the format of {} from its name", path.display()));
        return Err(error.remedy(format!("end the name in {}", endings.join(" or "))));
    }
    if path.is_dir() {
        return Err(Error::new(format!("{} is a folder", path.display())).remedy(format!("give {flag} a file's name")));
    }
    let probe = fs::create_dir_all(folder(path)).and_then(|()| tempfile::tempfile_in(folder(path)));
    probe.map(drop).map_err(|cause| Error::io("write", path, &cause))
}

pub fn write(path: &Path, contents: &[u8]) -> Result<(), Error> {
    write_with(path, |out| out.write_all(contents))
}

pub fn write_with(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut drafts = Drafts::default();
    let written = drafts.write(path, contents);
    written
        .and_then(|()| drafts.publish().map_err(|(_, cause)| cause))
        .map_err(|cause| Error::io("write", path, &cause))
}

/// The folder that holds a file, also if its path is a bare name.
pub fn folder(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
