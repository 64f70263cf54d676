//! Why a script is refused.

/// A cause, and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// In bytes from the start of the script.
    pub offset: usize,
    /// In words.
    pub cause: String,
    /// Whether the script is only too large.
    pub is_limit: bool,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn at(offset: usize, cause: impl Into<String>) -> Self {
        Self { offset, cause: cause.into(), is_limit: false }
    }

    pub(crate) fn limit(offset: usize, what: &str, limit: usize) -> Self {
        Self { offset, cause: format!("past the limit of {limit} {what}"), is_limit: true }
    }
}

/// A name for a message: shortened, and unable to end a line or steer a terminal.
pub(crate) fn shown(name: &str) -> String {
    let start: String = name.chars().take(60).collect();
    let dots = if start.len() < name.len() { "..." } else { "" };
    format!("`{}{dots}`", start.replace(char::is_control, "\u{fffd}"))
}
