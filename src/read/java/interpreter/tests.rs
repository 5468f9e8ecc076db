//! The interpreter under a small host: a library with one class, `Counter`.

use super::*;

#[derive(Default)]
struct Counters {
    totals: Vec<i64>,
    variables: Vec<String>,
}

#[derive(Clone, Copy)]
struct Counter(usize);

impl Host for Counters {
    type Object = Counter;

    const SUBJECT: &'static str = "counting code";

    fn call(
        &mut self,
        receiver: &Spanned<Counter>,
        call: &Call<'_, Counter>,
    ) -> Outcome<Option<Value<Counter>>> {
        Ok(Some(match (&receiver.value, call.name) {
            (Value::External(class), "new") if class == "Counter" => {
                self.totals.push(0);
                Value::Object(Counter(self.totals.len() - 1))
            }
            (Value::Object(counter), "add") => {
                let amount = call.argument(0)?;
                let Value::Scalar(Scalar::Integer(integer), _) = amount.value else {
                    return Err(amount.expected("an integer"));
                };
                self.totals[counter.0] += integer;
                Value::Object(*counter)
            }
            (Value::Object(counter), "total") => {
                Value::Scalar(Scalar::Integer(self.totals[counter.0]), call.span)
            }
            (Value::Text(_), "strip") => Value::Text("the host's".to_owned()),
            _ => return Ok(None),
        }))
    }

    fn operate(
        &mut self,
        operator: Operator,
        operands: &[Spanned<Counter>],
        _: Span,
    ) -> Outcome<Option<Value<Counter>>> {
        let (Operator::Negate, Some(counter)) = (operator, operands[0].object()) else {
            return Ok(None);
        };
        self.totals[counter.0] *= -1;
        Ok(Some(Value::Object(*counter)))
    }

    fn assign(&mut self, variable: &str, value: Value<Counter>) -> Value<Counter> {
        self.variables.push(variable.to_owned());
        value
    }
}

fn show(value: Value<Counter>) -> String {
    match value {
        Value::Null => "null".to_owned(),
        Value::Text(text) => format!("{text:?}"),
        Value::Scalar(Scalar::BigDecimal(digits), _) => format!("decimal {digits}"),
        Value::Scalar(Scalar::Temporal(temporal), _) => temporal.text.unwrap_or("now".to_owned()),
        Value::Scalar(..) => value.to_text().unwrap(),
        Value::Class(name) => format!("class {name}"),
        Value::External(name) => format!("external {name}"),
        Value::Object(counter) => format!("counter {}", counter.0),
        Value::Collection(_) => {
            let span = Span::default();
            let items = flatten(&[Spanned { value, span }]);
            let items: Vec<String> = items.into_iter().map(|item| show(item.value)).collect();
            format!("[{}]", items.join(", "))
        }
    }
}

/// The value of the last statement, or else the code at fault and the message.
fn run(java: &str) -> String {
    match Interpreter::new(&mut Counters::default()).run(java) {
        Ok(value) => show(value),
        Err(error) => format!(
            "{}: {}",
            &java[error.span().unwrap().range()],
            error.message
        ),
    }
}

#[track_caller]
fn assert_runs(cases: &[(&str, &str)]) {
    for (java, expected) in cases {
        assert_eq!(run(java), *expected, "{java}");
    }
}

#[test]
fn variables_hold_values_and_other_names_are_external() {
    assert_runs(&[
        ("int a = 1, b = 2; a = b; return a;", "2"),
        (
            "import a.B; Object c = (Object) (B.class); return c;",
            "class B",
        ),
        ("String a = null; return a;", "null"),
        ("return this.settings.limit;", "external settings.limit"),
    ]);
}

#[test]
fn operators_follow_java() {
    assert_runs(&[
        ("return 1 + 2 * 3 - -0x10 / 3;", "12"),
        ("return -1.5;", "-1.5"),
        (r#"return 1 + 2 + "a" + 1 + 2 + true;"#, r#""3a12true""#),
        (r#"return Integer.parseInt("007") + 1;"#, "8"),
        ("return java.lang.Integer.MAX_VALUE - 7;", "2147483640"),
        (
            "return 1 / 0;",
            "1 / 0: Hibernaut cannot work out this operation",
        ),
        (
            "return a + 1;",
            "a + 1: Hibernaut cannot work out this operation",
        ),
    ]);
}

#[test]
fn the_jdk_has_strings_numbers_and_dates() {
    assert_runs(&[
        (r#"" Ab ".trim().toUpperCase();"#, r#""AB""#),
        ("String.valueOf(12);", r#""12""#),
        (r#"new java.math.BigDecimal("1.50");"#, "decimal 1.50"),
        (
            "LocalDateTime.of(2024, Month.MAY, 3, 9, 5);",
            "2024-05-03 09:05",
        ),
        ("LocalTime.of(9, 5);", "09:05"),
        ("new Date();", "now"),
    ]);
}

#[test]
fn collections_are_shared_until_they_are_copied() {
    let start = "var a = new ArrayList<Long>(10); var same = a; var copy = new HashSet<>(a);
        a.add(1); a.addAll(List.of(2, 3));";
    assert_eq!(run(&format!("{start} return same;")), "[1, 2, 3]");
    assert_eq!(run(&format!("{start} return copy.size();")), "0");
    assert_eq!(run("return new int[] {1, 2};"), "[1, 2]");
}

#[test]
fn the_host_supplies_objects_and_is_asked_first() {
    assert_runs(&[
        (
            "var c = new Counter(); c.add(2).add(3); return c.total() * 2;",
            "10",
        ),
        ("return (-new Counter().add(4)).total();", "-4"),
        (
            "List.of(new Counter(), new Counter());",
            "[counter 0, counter 1]",
        ),
        (r#"" a ".strip();"#, r#""the host's""#),
    ]);
}

#[test]
fn errors_point_at_the_code_at_fault() {
    assert_runs(&[
        ("new Counter().add();", "add: `add` needs more arguments"),
        ("new Counter().add(null);", "null: this must be an integer"),
        (
            "new Counter().reset();",
            "reset: Hibernaut does not know the method `reset` here",
        ),
        (
            "new Thread();",
            "Thread: Hibernaut does not support making a `Thread` yet",
        ),
        ("new Counter().add(1", ": a `)` is missing here"),
    ]);
}

#[test]
fn other_constructs_are_refused_by_name() {
    for (java, construct) in [
        ("while (true) { }", "a `while` loop"),
        ("f(a -> a);", "a lambda"),
        ("a += 1;", "the operator `+=`"),
        ("f(a % 2);", "the operator `%`"),
        ("f(g().length);", "a field of a result"),
        ("new Counter() { };", "an anonymous class"),
        ("throw a;", "Java's throw statement"),
    ] {
        let expected = format!("straight-line counting code, and this is {construct}");
        assert!(run(java).ends_with(&expected), "{}", run(java));
    }
}

#[test]
fn unfinished_code_runs_as_far_as_it_can() {
    let mut host = Counters::default();
    Interpreter::new(&mut host).run_ignoring_errors("var c = new Counter(); c.reset(); c.add(5");
    assert_eq!(host.totals, [5]);
    assert_eq!(host.variables, ["c"]);
}

#[test]
fn what_doubles_itself_is_stopped() {
    for (start, doubling, message) in [
        (
            "List.of(1)",
            "a.addAll(a);",
            "this must be a smaller collection",
        ),
        (
            "List.of(1)",
            "a = List.of(a, a);",
            "this code takes too many steps",
        ),
        (
            r#""a""#,
            "a = a + a;",
            "Hibernaut cannot work out this operation",
        ),
    ] {
        let outcome = run(&format!("var a = {start}; {}", doubling.repeat(64)));
        assert!(outcome.ends_with(message), "{outcome:.200}");
    }
}
