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
            (_, nanoseconds) if ty.storage == Storage::Nanoseconds => {
                let digits = nanoseconds.to_string();
                let exact = digits
                    .split('.')
                    .next()
                    .filter(|_| !digits.contains('e'))
                    .and_then(|whole| whole.parse().ok());
                let rounded = || {
                    digits
                        .parse()
                        .ok()
                        .map(|float: f64| (float / 1e3).round() as i128 * 1000)
                };
                exact
                    .or_else(rounded)
                    .and_then(SignedDuration::try_from_nanos_i128)
                    .map(|duration| Self::Text(iso_duration(duration)))
            }
            (kind, Self::Integer(_)) if kind.is_integral() => None,
            (Kind::Decimal, Self::Decimal(_)) => None,
            (Kind::Text, Self::Bytes(bytes)) => str::from_utf8(bytes).ok().map(Self::text),
            (Kind::Text, other) => Some(Self::Text(other.to_string())),
            (Kind::Enum, stored) => ty.enumeration().map(|enumeration| {
                let stored = stored.to_string();
                let by_ordinal = stored
                    .parse()
                    .ok()
                    .and_then(|ordinal: usize| enumeration.constants.get(ordinal));
                Self::text(
                    by_ordinal
                        .filter(|_| !enumeration.by_name)
                        .map_or(stored.trim_end(), String::as_str),
                )
            }),
            (Kind::Boolean, other) => other.truth().map(Self::Boolean),
            (Kind::Uuid, Self::Bytes(bytes)) => {
                uuid(&String::from_utf8_lossy(bytes)).or_else(|| uuid(&hex(bytes)))
            }
            (Kind::Uuid, Self::Text(text)) => uuid(text).or_else(|| uuid(&hex(text.as_bytes()))),
            (kind, Self::Text(text)) if kind.is_temporal() => shown(Moment::parse(text), kind),
            (kind, Self::Integer(millis)) if kind.is_temporal() => {
                shown(Moment::from_epoch_millis(*millis), kind)
            }
            (kind, other) if kind.is_numeric() => other.number_as(ty),
            _ => None,
        }
    }

    fn truth(&self) -> Option<bool> {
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

    fn number_as(&self, ty: &Type) -> Option<Self> {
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
            _ => Self::exact_number(&digits)
                .and_then(|_| Self::exact_number(digits.split('.').next()?)),
        }
    }

    /// What a column of this type would hold for `text`, or what was expected in its place.
    pub fn parse_as(text: &str, ty: &Type) -> Result<Self, &'static str> {
        let trimmed = text.trim();
        let float = || {
            trimmed
                .parse()
                .ok()
                .filter(|float: &f64| float.is_finite())
                .map(Self::Float)
        };
        match ty.kind {
            Kind::Unknown | Kind::Text => Ok(Self::text(text)),
            Kind::Boolean => Self::text(trimmed)
                .truth()
                .map(|truth| Self::boolean(truth, ty))
                .ok_or("true or false"),
            Kind::Long if ty.storage == Storage::Nanoseconds => {
                let duration = trimmed
                    .parse::<SignedDuration>()
                    .ok()
                    .map(|duration| duration.as_nanos().to_string());
                Self::exact_number(duration.as_deref().unwrap_or(trimmed))
                    .ok_or("a duration such as PT1H30M")
            }
            Kind::Integer | Kind::Long | Kind::BigInteger => Self::exact_number(trimmed)
                .filter(|_| !trimmed.contains('.'))
                .ok_or("a whole number"),
            Kind::Decimal => Self::exact_number(trimmed).or_else(float).ok_or("a number"),
            Kind::Float | Kind::Double => float().ok_or("a number"),
            Kind::Date => stored(trimmed, ty.kind).ok_or("a date such as 2024-05-01"),
            Kind::Time => stored(trimmed, ty.kind).ok_or("a time such as 08:15:00"),
            Kind::Timestamp | Kind::Instant | Kind::OffsetTimestamp => {
                stored(trimmed, ty.kind).ok_or("a timestamp such as 2024-05-01T08:15:00")
            }
            Kind::Uuid if ty.storage == Storage::Bytes => uuid(trimmed)
                .and_then(|_| from_hex(&trimmed.replace('-', "")))
                .map(Self::Bytes)
                .ok_or("a UUID"),
            Kind::Uuid => uuid(trimmed).ok_or("a UUID"),
            Kind::Enum => {
                let constant = |it: &Enumeration| {
                    Some((
                        it.by_name,
                        it.constants
                            .iter()
                            .position(|name| name == trimmed)?
                            .try_into()
                            .ok()?,
                    ))
                };
                let stored = ty
                    .enumeration()
                    .and_then(constant)
                    .map(|(by_name, ordinal)| {
                        if by_name {
                            Self::text(trimmed)
                        } else {
                            Self::Integer(ordinal)
                        }
                    });
                stored.ok_or("the name of one of its enum's constants")
            }
            Kind::Binary => from_hex(trimmed.trim_start_matches("0x"))
                .map(Self::Bytes)
                .ok_or("bytes such as 0x0aff"),
        }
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

/// As Java writes it, with a sign on each part.
fn iso_duration(duration: SignedDuration) -> String {
    let signed = if duration.is_negative() { "-" } else { "" };
    let whole = duration.abs().to_string();
    let parts = whole
        .trim_start_matches("PT")
        .split_inclusive(['H', 'M', 'S']);
    parts.fold("PT".to_owned(), |text, part| text + signed + part)
}

fn shown(moment: Option<Moment>, kind: Kind) -> Option<Value> {
    moment?.shown(kind).map(Value::Text)
}

fn stored(text: &str, kind: Kind) -> Option<Value> {
    let is_time_alone = !text.contains('-') || text.as_bytes().get(2) == Some(&b':');
    Moment::parse(text)
        .filter(|_| kind == Kind::Time || !is_time_alone)?
        .stored(kind)
        .map(Value::Text)
}

fn uuid(text: &str) -> Option<Value> {
    let digits = hex(&from_hex(&text.trim().replace('-', "")).filter(|bytes| bytes.len() == 16)?);
    Some(Value::Text(
        [
            &digits[..8],
            &digits[8..12],
            &digits[12..16],
            &digits[16..20],
            &digits[20..],
        ]
        .join("-"),
    ))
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
        assert!(parse("2024-02-30", "date").is_err());
        assert!(parse("08:15:00", "date").is_err());
        assert!(parse("1.5", "long").is_err());
    }
}
