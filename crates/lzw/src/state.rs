//! Where an encoder or a decoder stands with its input.

use alfalfa_stream::Status;

use crate::Error;

/// It leaves `Running` once, and only a reset brings it back.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum State {
    #[default]
    Running,
    Ended,
    Failed(Error),
}

impl State {
    /// What to tell the caller when there is no output to give.
    pub(crate) fn status(&self) -> Result<Status, Error> {
        match self {
            Self::Running => Ok(Status::NeedsInput),
            Self::Ended => Ok(Status::Done),
            Self::Failed(error) => Err(error.clone()),
        }
    }
}
