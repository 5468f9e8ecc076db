//! The faults of a project's mappings, over all its configurations.

use std::collections::HashSet;

use crate::base::diagnostic::{Diagnostic, Rule, Severity};
use crate::workspace::Unit;

/// Of several configurations, not all need be in use. So a fault in a file counts only if each
/// configuration that reads the file has it.
pub fn mapping_faults(units: &[Unit]) -> Vec<Diagnostic> {
    let files: Vec<HashSet<&str>> = units.iter().map(mapping_files).collect();
    let is_shared = |fault: &Diagnostic| {
        units.iter().zip(&files).all(|(unit, files)| {
            let reads_file = fault
                .location()
                .is_none_or(|at| files.contains(at.source.name.as_str()));
            !reads_file || unit.diagnostics.contains(fault)
        })
    };

    let mut faults = Vec::new();
    for unit in units {
        // What another JPA provider makes of its own units cannot be told.
        let is_foreign = unit
            .diagnostics
            .iter()
            .any(|it| it.rule() == Some(Rule::OtherProvider));
        for fault in unit.diagnostics.iter().filter(|it| is_shared(it)) {
            let mut fault = fault.clone();
            if is_foreign {
                fault.severity = Severity::Warning;
            }
            faults.push(fault);
        }
    }
    faults
}

fn mapping_files(unit: &Unit) -> HashSet<&str> {
    let mut files = HashSet::new();
    for entity in &unit.model.entities {
        files.insert(entity.location.source.name.as_str());
        for property in &entity.properties {
            files.insert(property.location.source.name.as_str());
        }
    }
    files
}
