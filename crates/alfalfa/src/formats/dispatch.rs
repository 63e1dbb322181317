/// Evaluates `$body` with `$codec` bound to whichever codec `$any` holds.
macro_rules! with_codec {
    ($any:expr, $codec:ident => $body:expr) => {
        match $any {
            Any::Bzip2($codec) => $body,
            Any::Compress($codec) => $body,
            Any::Pack($codec) => $body,
            Any::Alf($codec) => $body,
        }
    };
}
pub(super) use with_codec;
