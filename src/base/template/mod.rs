//! The template language as users meet it, in exporters and in reverse engineering strategies.

use std::error::Error as _;
use std::sync::Arc;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::ValueKind;
use minijinja::{AutoEscape, Environment, Error, ErrorKind};

use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::base::{names, text};

/// The steps that one rendering may take for so many entities or tables. Each 64 bytes that it
/// makes are a step too.
pub fn fuel(entities: usize) -> Option<u64> {
    Some(5_000_000 + 20_000 * entities as u64)
}

/// Values are escaped in templates of `.xml` and `.html` files, and nowhere else.
pub fn environment() -> Environment<'static> {
    let mut environment = Environment::new();
    let syntax = SyntaxConfig::builder()
        .trim_blocks(true)
        .lstrip_blocks(true)
        .keep_trailing_newline(true)
        .build();
    environment.set_syntax(syntax.unwrap_or_default());
    environment.set_fuel(fuel(0));
    environment.set_debug(true);
    environment.set_auto_escape_callback(|name| {
        let is_markup = [".xml", ".html"]
            .iter()
            .any(|end| name.trim_end_matches(".j2").ends_with(end));
        if is_markup {
            AutoEscape::Html
        } else {
            AutoEscape::None
        }
    });
    environment.set_formatter(|out, state, value| {
        let written = match value.kind() {
            ValueKind::None | ValueKind::Undefined => return Ok(()),
            ValueKind::Bool => value.is_true().to_string(),
            _ if value.is_safe() || matches!(state.auto_escape(), AutoEscape::None) => {
                value.to_string()
            }
            _ => text::escape_markup(&value.to_string()),
        };
        out.write_str(&written)
            .map_err(|_| ErrorKind::WriteFailure.into())
    });
    environment.add_filter("camel", names::upper_camel);
    environment.add_filter("capitalised", names::capitalised);
    environment.add_filter("decapitalised", names::decapitalised);
    environment.add_filter("dedent", text::dedented);
    environment.add_filter("plural", names::plural);
    environment.add_filter("singular", names::singular);
    environment.add_filter("identifier", names::identifier);
    environment.add_filter("strip_prefix", |name: &str, start: &str| {
        name.strip_prefix(start).unwrap_or(name).to_owned()
    });
    environment.add_filter("strip_suffix", |name: &str, end: &str| {
        name.strip_suffix(end).unwrap_or(name).to_owned()
    });
    environment
}

/// At the place where it began, which for an included template is at the end of a chain.
pub fn diagnose(error: &Error, file_of: impl Fn(&str) -> String) -> Diagnostic {
    let chain = std::iter::successors(Some(error), |&error| {
        error.source()?.downcast_ref::<Error>()
    });
    let first = chain
        .filter(|error| error.name().is_some())
        .last()
        .unwrap_or(error);
    let source: Arc<Source> = Source::new(
        file_of(first.name().unwrap_or_default()),
        first.template_source().unwrap_or_default(),
    );
    let of_line = || {
        source
            .text
            .split_inclusive('\n')
            .take(first.line().unwrap_or(1).saturating_sub(1))
            .map(str::len)
            .sum()
    };
    let message = match (first.kind(), first.detail()) {
        (ErrorKind::OutOfFuel, _) => {
            "this template does not end within its limit of steps and memory".to_owned()
        }
        (kind, Some(detail)) => format!("{kind}: {detail}"),
        (kind, None) => kind.to_string(),
    };
    Diagnostic::error(
        &Location::new(
            &source,
            first.range().map_or_else(of_line, |range| range.start),
        ),
        message,
    )
}
