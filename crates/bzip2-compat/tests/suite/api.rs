//! What a program can see of the types themselves.

use std::io::{self, BufRead, Cursor, Read, Write};
use std::panic::{RefUnwindSafe, UnwindSafe, catch_unwind};

type Duplex = Cursor<Vec<u8>>;

fn is_plain<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}

fn is_duplex<T: Read + Write>() {}

on_both_crates! {
    const LEVEL: bz::Compression = bz::Compression::new(3);

    fn written_through<T: BufRead + Write>(source: T) -> T {
        let mut reader = bz::bufread::MultiBzDecoder::new(source);
        reader.write_all(b"request").unwrap();
        reader.into_inner()
    }

    #[allow(deprecated)]
    pub(super) fn facts() -> Vec<String> {
        use bz::{Action, Compression, Error, Status};

        is_plain::<(bz::Compress, bz::Decompress, Compression, Action, Status, Error)>();
        is_plain::<(bz::write::BzEncoder<Duplex>, bz::write::BzDecoder<Duplex>)>();
        is_plain::<(bz::read::BzEncoder<Duplex>, bz::read::MultiBzDecoder<Duplex>)>();
        is_duplex::<bz::read::BzEncoder<Duplex>>();
        is_duplex::<bz::read::BzDecoder<Duplex>>();
        is_duplex::<bz::bufread::BzEncoder<Duplex>>();
        is_duplex::<bz::bufread::BzDecoder<Duplex>>();

        let levels = [LEVEL, Compression::default(), Compression::fast(), Compression::best()];
        let statuses = [
            Status::Ok,
            Status::FlushOk,
            Status::RunOk,
            Status::FinishOk,
            Status::StreamEnd,
            Status::MemNeeded,
        ];
        let errors = [Error::Sequence, Error::Data, Error::DataMagic, Error::Param];
        vec![
            format!("{:?}", levels.map(|level| (level, level.level()))),
            format!("{:?}", [0, 1, 9, 10, 257].map(Compression::try_new)),
            format!("{:?}", [0, 10].map(|level| catch_unwind(|| Compression::new(level)).is_ok())),
            format!("{:?}", catch_unwind(|| bz::Compress::new(Compression::none(), 0)).is_ok()),
            format!("{:?}", [Action::Run, Action::Flush, Action::Finish].map(|it| (it, it as u8))),
            format!("{:?}", statuses.map(|status| (status, status as u8))),
            format!("{:?}", errors.map(|error| crate::describe::<Error>(io::Error::from(error)))),
            format!("{:?}", written_through(Duplex::default())),
        ]
    }
}

#[test]
#[cfg_attr(not(panic = "unwind"), ignore = "a panic cannot be caught")]
fn the_types_are_alike() {
    assert_eq!(ours::facts(), theirs::facts());
}
