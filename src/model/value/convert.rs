//! Reading a column's value as its mapped type, and making a column's value from what a user has
//! typed.

use jiff::SignedDuration;

use super::{Moment, Value, from_hex, hex};
use crate::model::{Enumeration, Kind, Storage, Type};

impl Value {
    /// What the application would see. A value that does not fit its type stays as the database
    /// gave it.
    pub fn read_as(self, ty: &Type) -> Self {
        self.converted(ty).unwrap_or(self)
    }

    /// None where it stays as it is.
    pub fn converted(&self, ty: &Type) -> Option<Self> {
        match (ty.kind, self) {
            (Kind::Binary, Self::Text(text)) => Some(Self::Bytes(text.clone().into_bytes())),
            (_, Self::Null) | (Kind::Unknown | Kind::Binary, _) | (Kind::Text, Self::Text(_)) => {
                None
            }
            (Kind::Timestamp, Self::Text(text)) if Moment::is_plain(text, b'T') => None,
            _ if ty.storage == Storage::Nanoseconds => self.as_duration(),
            (kind, Self::Integer(_)) if kind.is_integral() => None,
            (Kind::Decimal, Self::Decimal(_)) => None,
            (Kind::Text, Self::Bytes(bytes)) => str::from_utf8(bytes).ok().map(Self::text),
            (Kind::Text, other) => Some(Self::Text(other.to_string())),
            (Kind::Enum, _) => Some(self.as_constant(ty.enumeration()?)),
            (Kind::Boolean, other) => other.as_boolean().map(Self::Boolean),
            (Kind::Uuid, Self::Bytes(bytes)) => {
                uuid(&String::from_utf8_lossy(bytes)).or_else(|| uuid(&hex(bytes)))
            }
            (Kind::Uuid, Self::Text(text)) => uuid(text).or_else(|| uuid(&hex(text.as_bytes()))),
            (kind, Self::Text(text)) if kind.is_temporal() => {
                show_moment(Moment::parse(text), kind)
            }
            (kind, Self::Integer(millis)) if kind.is_temporal() => {
                show_moment(Moment::from_epoch_millis(*millis), kind)
            }
            (kind, other) if kind.is_numeric() => other.as_number(ty),
            _ => None,
        }
    }

    /// Reads a number of nanoseconds.
    fn as_duration(&self) -> Option<Self> {
        let digits = self.to_string();
        let whole = digits.split('.').next().unwrap_or_default();
        let nanoseconds = match whole.parse() {
            Ok(exact) if !digits.contains('e') => exact,
            // A float this large is exact only to about a microsecond.
            _ => ((digits.parse::<f64>().ok()? / 1e3).round() as i128).checked_mul(1000)?,
        };
        let duration = SignedDuration::try_from_nanos_i128(nanoseconds)?;
        Some(Self::Text(iso_duration(duration)))
    }

    /// Reads an enum's ordinal or name.
    fn as_constant(&self, enumeration: &Enumeration) -> Self {
        let stored = self.to_string();
        if !enumeration.by_name
            && let Ok(ordinal) = stored.parse::<usize>()
            && let Some(constant) = enumeration.constants.get(ordinal)
        {
            return Self::text(constant);
        }
        Self::text(stored.trim_end())
    }

    fn as_boolean(&self) -> Option<bool> {
        match self {
            Self::Boolean(truth) => Some(*truth),
            Self::Bytes(bytes) => Some(bytes.iter().any(|byte| *byte != 0)),
            other => match other.to_string().trim().to_ascii_lowercase().as_str() {
                "y" | "t" | "yes" | "true" => Some(true),
                "n" | "f" | "no" | "false" => Some(false),
                number => number.parse::<f64>().ok().map(|number| number != 0.0),
            },
        }
    }

    fn as_number(&self, ty: &Type) -> Option<Self> {
        let digits = match self {
            Self::Boolean(truth) => u8::from(*truth).to_string(),
            Self::Float(_) if ty.kind == Kind::Double => return None,
            // SQLite computes decimals as floats, which hold fifteen digits faithfully.
            Self::Float(float) => format!("{float:.14e}")
                .parse::<f64>()
                .ok()
                .filter(|f| f.is_finite())?
                .to_string(),
            other => other.to_string(),
        };
        match (ty.kind, ty.scale, self) {
            (Kind::Double, ..) => digits.parse().ok().map(Self::Float),
            (Kind::Float, ..) => digits
                .parse::<f32>()
                .ok()?
                .to_string()
                .parse()
                .ok()
                .map(Self::Float),
            (Kind::Decimal, Some(scale), Self::Float(_) | Self::Integer(_)) => {
                rescaled(&digits, scale as usize)
            }
            (Kind::Decimal, ..) => Self::exact_number(&digits),
            _ => {
                // An integral type drops the fraction, but only of what is a number.
                Self::exact_number(&digits)?;
                Self::exact_number(digits.split('.').next()?)
            }
        }
    }

    /// What a column of this type would hold for `text`, or what was expected in its place.
    pub fn parse_as(text: &str, ty: &Type) -> Result<Self, &'static str> {
        let trimmed = text.trim();
        let (value, expected) = match ty.kind {
            Kind::Unknown | Kind::Text => return Ok(Self::text(text)),
            Kind::Boolean => (parse_boolean(trimmed, ty), "true or false"),
            Kind::Long if ty.storage == Storage::Nanoseconds => {
                (parse_duration(trimmed), "a duration such as PT1H30M")
            }
            Kind::Integer | Kind::Long | Kind::BigInteger => {
                (parse_whole(trimmed), "a whole number")
            }
            Kind::Decimal => (parse_decimal(trimmed), "a number"),
            Kind::Float | Kind::Double => (parse_float(trimmed), "a number"),
            Kind::Date => (
                parse_temporal(trimmed, ty.kind),
                "a date such as 2024-05-01",
            ),
            Kind::Time => (parse_temporal(trimmed, ty.kind), "a time such as 08:15:00"),
            Kind::Timestamp | Kind::Instant | Kind::OffsetTimestamp => (
                parse_temporal(trimmed, ty.kind),
                "a timestamp such as 2024-05-01T08:15:00",
            ),
            Kind::Uuid if ty.storage == Storage::Bytes => {
                (uuid_bytes(trimmed).map(Self::Bytes), "a UUID")
            }
            Kind::Uuid => (uuid(trimmed), "a UUID"),
            Kind::Enum => (
                parse_constant(trimmed, ty),
                "the name of one of its enum's constants",
            ),
            Kind::Binary => (parse_bytes(trimmed), "bytes such as 0x0aff"),
        };
        value.ok_or(expected)
    }

    /// What a column of this type holds for true or for false.
    pub fn boolean(truth: bool, ty: &Type) -> Self {
        match ty.storage {
            Storage::YesNo => Self::text(if truth { "Y" } else { "N" }),
            Storage::TrueFalse => Self::text(if truth { "T" } else { "F" }),
            Storage::OneZero => Self::Integer(truth.into()),
            _ => Self::Boolean(truth),
        }
    }
}

fn parse_boolean(text: &str, ty: &Type) -> Option<Value> {
    Some(Value::boolean(Value::text(text).as_boolean()?, ty))
}

/// Takes ISO 8601, or a number of nanoseconds.
fn parse_duration(text: &str) -> Option<Value> {
    match text.parse::<SignedDuration>() {
        Ok(duration) => Value::exact_number(&duration.as_nanos().to_string()),
        Err(_) => Value::exact_number(text),
    }
}

fn parse_whole(text: &str) -> Option<Value> {
    if text.contains('.') {
        return None;
    }
    Value::exact_number(text)
}

fn parse_decimal(text: &str) -> Option<Value> {
    Value::exact_number(text).or_else(|| parse_float(text))
}

fn parse_float(text: &str) -> Option<Value> {
    let float: f64 = text.parse().ok()?;
    float.is_finite().then_some(Value::Float(float))
}

fn parse_temporal(text: &str, kind: Kind) -> Option<Value> {
    let is_time_alone = !text.contains('-') || text.as_bytes().get(2) == Some(&b':');
    if is_time_alone && kind != Kind::Time {
        return None;
    }
    Moment::parse(text)?.stored(kind).map(Value::Text)
}

fn parse_constant(name: &str, ty: &Type) -> Option<Value> {
    let enumeration = ty.enumeration()?;
    let ordinal = enumeration.constants.iter().position(|it| it == name)?;
    if enumeration.by_name {
        Some(Value::text(name))
    } else {
        ordinal.try_into().ok().map(Value::Integer)
    }
}

fn parse_bytes(text: &str) -> Option<Value> {
    from_hex(text.trim_start_matches("0x")).map(Value::Bytes)
}

/// As Java writes it, with a sign on each part.
fn iso_duration(duration: SignedDuration) -> String {
    let sign = if duration.is_negative() { "-" } else { "" };
    let unsigned = duration.abs().to_string();
    let mut text = "PT".to_owned();
    for part in unsigned
        .trim_start_matches("PT")
        .split_inclusive(['H', 'M', 'S'])
    {
        text.extend([sign, part]);
    }
    text
}

fn show_moment(moment: Option<Moment>, kind: Kind) -> Option<Value> {
    moment?.shown(kind).map(Value::Text)
}

fn uuid_bytes(text: &str) -> Option<Vec<u8>> {
    from_hex(&text.trim().replace('-', "")).filter(|bytes| bytes.len() == 16)
}

/// The usual text of a UUID, in lower case and with dashes.
fn uuid(text: &str) -> Option<Value> {
    let mut digits = hex(&uuid_bytes(text)?);
    for at in [20, 16, 12, 8] {
        digits.insert(at, '-');
    }
    Some(Value::Text(digits))
}

/// Pads to `scale` digits after the point. More are rounded only when they are a float's noise, not
/// stored data.
fn rescaled(digits: &str, scale: usize) -> Option<Value> {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if fraction.len() <= scale {
        return Value::exact_number(&format!("{whole}.{fraction:0<scale$}"));
    }

    let float: f64 = digits.parse().ok()?;
    let rounded = format!("{float:.scale$}");
    let is_noise =
        (rounded.parse::<f64>().ok()? - float).abs() < 0.1_f64.powi(i32::try_from(scale).ok()? + 3);
    // What has been rounded to zero has no sign.
    let rounded = if rounded.bytes().any(|digit| matches!(digit, b'1'..=b'9')) {
        &rounded
    } else {
        rounded.trim_start_matches('-')
    };
    Value::exact_number(if is_noise { rounded } else { digits })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(value: Value, name: &str) -> String {
        value
            .read_as(&Type {
                scale: Some(2),
                ..Type::named(name).unwrap()
            })
            .to_string()
    }

    #[test]
    fn decimals_keep_their_scale_through_floats() {
        assert_eq!(read(Value::Float(0.1 + 0.2), "big_decimal"), "0.30");
        assert_eq!(
            read(Value::Float(1_000_000.1 - 1_000_000.0), "big_decimal"),
            "0.10"
        );
        assert_eq!(read(Value::Float(-1e-12), "big_decimal"), "0.00");
        assert_eq!(read(Value::Float(1.005), "big_decimal"), "1.005");
        assert_eq!(
            read(Value::Integer(i64::MAX), "big_decimal"),
            "9223372036854775807.00"
        );
    }

    #[test]
    fn values_read_as_their_mapped_type() {
        assert_eq!(read(Value::text("N"), "yes_no"), "false");
        assert_eq!(read(Value::Bytes(vec![1]), "boolean"), "true");
        assert_eq!(read(Value::Decimal("1.6667".into()), "long"), "1");
        assert_eq!(
            read(Value::text("2024-05-01 08:15:00.500"), "timestamp"),
            "2024-05-01T08:15:00.5"
        );
        assert_eq!(
            read(Value::text("2024-05-01 08:15:00"), "date"),
            "2024-05-01"
        );
        assert_eq!(
            read(Value::text("2024-05-01 08:15:00+02"), "Instant"),
            "2024-05-01T06:15:00Z"
        );
        assert_eq!(
            read(Value::text("2024-05-01 08:15:00+02"), "OffsetDateTime"),
            "2024-05-01T08:15:00+02:00"
        );
        assert_eq!(
            read(Value::Bytes(vec![0xab; 16]), "uuid"),
            "abababab-abab-abab-abab-abababababab"
        );
    }

    #[test]
    fn a_value_that_does_not_fit_stays_as_it_was() {
        assert_eq!(read(Value::text("infinity"), "timestamp"), "infinity");
        assert_eq!(read(Value::text("0000-00-00"), "date"), "0000-00-00");
        assert_eq!(read(Value::text("n/a"), "integer"), "n/a");
        assert_eq!(read(Value::text("1.x"), "integer"), "1.x");
    }

    #[test]
    fn typed_text_is_checked() {
        let parse = |text, name| Value::parse_as(text, &Type::named(name).unwrap());
        assert_eq!(parse("true", "yes_no"), Ok(Value::text("Y")));
        assert_eq!(
            parse("2024-05-01", "timestamp"),
            Ok(Value::text("2024-05-01 00:00:00"))
        );
        assert_eq!(
            parse("007.50", "big_decimal"),
            Ok(Value::Decimal("7.50".into()))
        );
        assert_eq!(
            parse("2024-02-30", "date"),
            Err("a date such as 2024-05-01")
        );
        assert_eq!(parse("08:15:00", "date"), Err("a date such as 2024-05-01"));
        assert_eq!(parse("1.5", "long"), Err("a whole number"));
    }
}
