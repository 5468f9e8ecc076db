//! What can go wrong: as a driver reports it, and as the user is told.

/// A failure as the user is told of it.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("cancelled")]
    Cancelled,
    #[error("the database refused the login: {0}")]
    Login(String),
    #[error("cannot connect to {target}: {reason}")]
    Connect { target: String, reason: String },
    #[error("the connection was lost: {0}")]
    Lost(String),
    #[error("the database refused the query: {0}")]
    Refused(Refusal),
}

impl Fault {
    /// The connection that held a transaction is gone.
    pub fn transaction_lost() -> Self {
        Self::Lost("what had not been committed is rolled back".to_owned())
    }

    pub(super) fn while_connecting(target: String, error: DriverError) -> Self {
        match error {
            DriverError::Cancelled => Self::Cancelled,
            DriverError::Refused(Refusal {
                kind: RefusalKind::Login,
                message,
                ..
            }) => Self::Login(message),
            other => Self::Connect {
                target,
                reason: other.to_string(),
            },
        }
    }

    pub(super) fn while_running(error: DriverError) -> Self {
        match error {
            DriverError::Cancelled => Self::Cancelled,
            DriverError::Disconnected(reason) => Self::Lost(reason),
            DriverError::Refused(refusal) => Self::Refused(refusal),
        }
    }
}

pub type DriverResult<T> = Result<T, DriverError>;

/// A failure as a driver reports it, whether it was connecting or running a statement.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum DriverError {
    #[error("cancelled")]
    Cancelled,
    /// The connection could not be made, or has ended.
    #[error("{0}")]
    Disconnected(String),
    /// The database said no. An open connection can still be used.
    #[error(transparent)]
    Refused(Refusal),
}

impl DriverError {
    /// Sorts a database's error by its standard SQLSTATE code.
    pub fn from_sql_state(state: &str, message: String) -> Self {
        // A connection exception, or a PostgreSQL server that is ending the session.
        if state.starts_with("08") || state.starts_with("57P") {
            return Self::Disconnected(message);
        }
        let kind = match state {
            "25006" => RefusalKind::ReadOnly,
            _ if state.starts_with("28") => RefusalKind::Login,
            _ => RefusalKind::Other,
        };
        Self::Refused(Refusal {
            kind,
            ..message.into()
        })
    }

    pub fn is_login_refusal(&self) -> bool {
        matches!(self, Self::Refused(refusal) if refusal.kind == RefusalKind::Login)
    }
}

/// Why a database would not do what it was asked.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Refusal {
    pub kind: RefusalKind,
    /// In the database's own words.
    pub message: String,
    /// The byte offset in the statement's text that the database points at, if it does.
    pub position: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RefusalKind {
    /// The user or the password is not accepted.
    Login,
    /// The statement would write, and the connection is read-only.
    ReadOnly,
    Other,
}

impl From<String> for Refusal {
    fn from(message: String) -> Self {
        Self {
            kind: RefusalKind::Other,
            message,
            position: None,
        }
    }
}
