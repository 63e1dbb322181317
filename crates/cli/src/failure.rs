//! The ways in which a file can fail, and what each means for the run.

use std::io::{self, ErrorKind};

use alfalfa::{Error, bzip2, huffman};

use crate::status::{BAD_DATA, TROUBLE};
use crate::{console, platform};

#[derive(Debug)]
pub(crate) enum Failure {
    /// The file was left alone. `-q` hides the reason.
    Skipped(String),
    /// The file could not be worked on.
    Refused(String),
    /// It is in no format of ours.
    Foreign(String),
    Damaged(String),
    /// Reading or writing failed.
    Io(String),
    /// Whoever was reading the output has gone.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn writing(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::BrokenPipe if platform::closed_pipe_is_fatal() => Self::ClosedPipe,
            _ => Self::Io(format!("cannot write the output: {error}")),
        }
    }

    /// For an error from a source, or from the codec that reads it.
    pub(crate) fn reading(error: io::Error) -> Self {
        let error = error
            .downcast::<bzip2::Error>()
            .map_or_else(|other| other, |inner| Error::from(inner).into());
        let message = error.to_string();
        match (error.get_ref().and_then(|inner| inner.downcast_ref()), error.kind()) {
            (Some(error), _) if is_foreign(error) => Self::Foreign(message),
            (Some(_), ErrorKind::InvalidData | ErrorKind::UnexpectedEof) => Self::Damaged(message),
            (Some(_), ErrorKind::FileTooLarge) => {
                Self::Refused(format!("{message} (--max-output)"))
            }
            (Some(_), _) | (None, ErrorKind::InvalidInput | ErrorKind::OutOfMemory) => {
                Self::Refused(message)
            }
            (None, _) => Self::Io(format!("cannot read: {message}")),
        }
    }

    /// Whether bzip2 would leave the remaining files alone, unless it was only testing.
    pub(crate) fn ends_run(&self) -> bool {
        matches!(self, Self::Damaged(_) | Self::Io(_))
    }

    /// Gives the exit status.
    pub(crate) fn report(&self, name: &str, is_quiet: bool) -> u8 {
        let (message, status) = match self {
            Self::ClosedPipe => platform::exit_on_closed_pipe(),
            Self::Skipped(_) if is_quiet => return TROUBLE,
            Self::Skipped(message) | Self::Refused(message) | Self::Io(message) => {
                (message, TROUBLE)
            }
            Self::Foreign(message) | Self::Damaged(message) => (message, BAD_DATA),
        };
        console::complain(name, message);
        status
    }
}

pub(crate) fn is_foreign(error: &Error) -> bool {
    matches!(
        error,
        Error::WrongFormat
            | Error::ForeignFormat { .. }
            | Error::Bzip2(bzip2::Error::WrongFormat)
            | Error::Pack(huffman::Error::OldFormat)
    )
}
