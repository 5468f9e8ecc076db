//! The Jinja engine: an adapter for minijinja, which no other module names.

use std::error::Error as _;
use std::fmt;
use std::sync::Arc;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::{Object, Serde, ValueKind, merge_maps, serializing_for_value};
use minijinja::{AutoEscape, Captured, Environment, Error, ErrorKind, Value, context};
use serde::{Serialize, Serializer};

use super::{FILTERS, Filter, Library, Loader, Printable, PrintableFact, step_limit};
use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::base::text;

/// The name of a template that imports the libraries, and then includes the one that is wanted.
const WITH_LIBRARIES: &str = "<libraries>";

pub struct Jinja {
    environment: Environment<'static>,
    loader: Option<Arc<dyn Loader>>,
    has_libraries: bool,
}

/// Facts that many renderings share. They are converted for the engine only once.
pub struct SharedFacts(Value);

/// The macros of one file, to be called one at a time.
pub struct Macros<'e> {
    file: Captured<'e>,
}

impl Default for Jinja {
    fn default() -> Self {
        Self {
            environment: environment(),
            loader: None,
            has_libraries: false,
        }
    }
}

impl Jinja {
    /// An engine that renders the templates of `loader`.
    pub fn new(loader: Arc<dyn Loader>, libraries: &[Library]) -> Self {
        let mut wrapper = String::new();
        for Library { alias, template } in libraries {
            wrapper += &format!("{{% import {template:?} as {alias} %}}");
        }
        wrapper += "{% include template %}";

        let mut environment = environment();
        let templates = Arc::clone(&loader);
        environment.set_loader(move |name| {
            if name == WITH_LIBRARIES {
                return Ok(Some(wrapper.clone()));
            }
            templates.load(name).map_err(|reason| {
                let message = format!("cannot read `{name}`: {reason}");
                Error::new(ErrorKind::InvalidOperation, message)
            })
        });
        Self {
            environment,
            loader: Some(loader),
            has_libraries: !libraries.is_empty(),
        }
    }

    /// Raises the limit on a template's work to suit a model of so many entities or tables.
    pub fn set_model_size(&mut self, size: usize) {
        self.environment.set_fuel(Some(step_limit(size)));
    }

    /// A fact of the same name hides a global.
    pub fn add_global(&mut self, name: &str, value: impl Serialize) {
        self.environment
            .add_global(name.to_owned(), to_value(value));
    }

    pub fn add_filter(&mut self, name: &'static str, filter: Filter) {
        self.environment.add_filter(name, filter);
    }

    pub fn add_function(&mut self, name: &'static str, function: fn() -> String) {
        self.environment.add_function(name, function);
    }

    pub fn share(&self, facts: impl Serialize) -> SharedFacts {
        SharedFacts(to_value(facts))
    }

    /// The fields of `shared` and of `facts` are the template's variables.
    pub fn render(
        &self,
        name: &str,
        shared: &SharedFacts,
        facts: impl Serialize,
    ) -> Result<String, Diagnostic> {
        let mut variables = vec![shared.0.clone(), to_value(facts)];
        let mut entry = name;
        if self.has_libraries {
            variables.push(context! { template => name });
            entry = WITH_LIBRARIES;
        }
        self.environment
            .get_template(entry)
            .and_then(|template| template.render(merge_maps(variables)))
            .map_err(|error| diagnose(&error, |name| self.file_name(name)))
    }

    /// Runs the file once, so that its macros are defined.
    pub fn load_macros<'e>(&'e self, source: &'e Source) -> Result<Macros<'e>, Diagnostic> {
        let environment: &Environment<'e> = &self.environment;
        let file = environment
            .template_from_named_str(&source.name, &source.text)
            .and_then(|template| template.render_captured(()))
            .map_err(|error| diagnose(&error, str::to_owned))?;
        Ok(Macros { file })
    }

    fn file_name(&self, template: &str) -> String {
        match &self.loader {
            Some(loader) => loader.file_name(template),
            None => template.to_owned(),
        }
    }
}

impl Macros<'_> {
    /// The names that the file defines at its top level, variables among them.
    pub fn names(&self) -> Vec<&str> {
        self.file.state().exports()
    }

    /// What the macro writes. `arguments` is a tuple.
    pub fn call(&mut self, name: &str, arguments: impl Serialize) -> Result<String, Diagnostic> {
        let written = to_value(arguments).try_iter().and_then(|arguments| {
            let arguments: Vec<Value> = arguments.collect();
            self.file
                .with_state_mut(|state| state.call_macro(name, &arguments))
        });
        written.map_err(|error| diagnose(&error, |_| self.file.state().name().to_owned()))
    }
}

/// Serde has no notion of a value that also prints, so the engine is handed it as an object.
impl<T: PrintableFact> Serialize for Printable<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializing_for_value() {
            Value::from_object(self.clone()).serialize(serializer)
        } else {
            T::serialize(&self.0, serializer)
        }
    }
}

impl<T: PrintableFact> Object for Printable<T> {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let member = to_value(&*self.0).get_item(key).ok();
        member.filter(|member| !member.is_undefined())
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

fn to_value(fact: impl Serialize) -> Value {
    Value::from(Serde(fact))
}

fn environment() -> Environment<'static> {
    let mut environment = Environment::new();
    let syntax = SyntaxConfig::builder()
        .trim_blocks(true)
        .lstrip_blocks(true)
        .keep_trailing_newline(true)
        .build();
    environment.set_syntax(syntax.unwrap_or_default());
    environment.set_fuel(Some(step_limit(0)));
    environment.set_debug(true);

    environment.set_auto_escape_callback(escaping_for);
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

    for (name, filter) in FILTERS {
        environment.add_filter(name, filter);
    }
    environment.add_filter("strip_prefix", |name: &str, start: &str| {
        name.strip_prefix(start).unwrap_or(name).to_owned()
    });
    environment.add_filter("strip_suffix", |name: &str, end: &str| {
        name.strip_suffix(end).unwrap_or(name).to_owned()
    });
    environment
}

/// Values are escaped in templates of `.xml` and `.html` files, and nowhere else.
fn escaping_for(template: &str) -> AutoEscape {
    let file = template.trim_end_matches(".j2");
    if file.ends_with(".xml") || file.ends_with(".html") {
        AutoEscape::Html
    } else {
        AutoEscape::None
    }
}

/// Points at where the error began. For an included template, that is the end of a chain of errors.
fn diagnose(error: &Error, file_name: impl Fn(&str) -> String) -> Diagnostic {
    let chain = std::iter::successors(Some(error), |&error| {
        error.source()?.downcast_ref::<Error>()
    });
    let cause = chain
        .filter(|error| error.name().is_some())
        .last()
        .unwrap_or(error);

    let source: Arc<Source> = Source::new(
        file_name(cause.name().unwrap_or_default()),
        cause.template_source().unwrap_or_default(),
    );
    let offset = match cause.range() {
        Some(range) => range.start,
        None => {
            let lines_before = cause.line().unwrap_or(1).saturating_sub(1);
            let lines = source.text.split_inclusive('\n');
            lines.take(lines_before).map(str::len).sum()
        }
    };
    let message = match (cause.kind(), cause.detail()) {
        (ErrorKind::OutOfFuel, _) => {
            "this template does not end within its limit of steps and memory".to_owned()
        }
        (kind, Some(detail)) => format!("{kind}: {detail}"),
        (kind, None) => kind.to_string(),
    };
    Diagnostic::error(&Location::new(&source, offset), message)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::io;

    use super::*;

    /// Has one template, named `main`.
    struct OneTemplate(&'static str);

    impl Loader for OneTemplate {
        fn load(&self, name: &str) -> io::Result<Option<String>> {
            Ok((name == "main").then(|| self.0.to_owned()))
        }

        fn file_name(&self, name: &str) -> String {
            format!("templates/{name}")
        }
    }

    #[derive(Debug, Serialize)]
    struct Money {
        euros: u32,
    }

    impl fmt::Display for Money {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "€{}", self.euros)
        }
    }

    impl PrintableFact for Money {}

    fn render(template: &'static str, facts: impl Serialize) -> Result<String, Diagnostic> {
        let engine = Jinja::new(Arc::new(OneTemplate(template)), &[]);
        let shared = engine.share(BTreeMap::from([("shop", "shared"), ("item", "shared")]));
        engine.render("main", &shared, facts)
    }

    #[test]
    fn a_files_own_facts_hide_the_shared_ones() {
        let text = render("{{ shop }} {{ item }}", BTreeMap::from([("item", "own")]));
        assert_eq!(text.unwrap(), "shared own");
    }

    #[test]
    fn a_printable_fact_prints_and_has_members() {
        let facts = BTreeMap::from([("price", Printable::new(Money { euros: 5 }))]);
        let template =
            "{{ price }} {{ price ~ '!' }} {{ price.euros }} {{ price.cents is defined }}";
        assert_eq!(render(template, facts).unwrap(), "€5 €5! 5 false");
    }

    #[test]
    fn an_error_is_a_diagnostic_at_its_file_and_line() {
        let error = render("fine\n{{ shop | no_such_filter }}", ()).unwrap_err();
        let at = error.location().unwrap();
        assert_eq!((at.source.name.as_str(), at.line()), ("templates/main", 2));
    }
}
