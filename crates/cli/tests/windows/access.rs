//! Access lists. Wine keeps only as much of one as a Unix mode can hold.

use crate::folder::Folder;
use crate::system::{access_list, set_access_list};

/// How SDDL ends an entry for everyone.
const EVERYONE: &str = ";WD)";

/// New files in it are open to everyone.
fn open_folder(names: &[&str]) -> Folder {
    let folder = Folder::with(names);
    set_access_list(&folder.path(""), "D:(A;OICI;FA;;;WD)");
    folder
}

#[test]
fn the_temporary_file_is_private() {
    let folder = open_folder(&[]);
    let output = folder.run_and_meddle("", || {
        assert!(access_list(&folder.path("slow")).contains(EVERYONE));
        let list = access_list(&folder.path(&folder.temporary().unwrap()));
        assert!(!list.contains(EVERYONE), "{list}");
    });
    assert!(output.status.success());
    assert!(access_list(&folder.path("slow.bz2")).contains(EVERYONE));
}

#[test]
fn the_output_has_the_inputs_list_and_not_the_folders() {
    let folder = open_folder(&["a"]);
    set_access_list(&folder.path("a"), "D:P(A;;FA;;;AU)");
    let list = access_list(&folder.path("a"));
    assert!(!list.contains(EVERYONE), "{list}");
    folder.run("a");
    assert_eq!(access_list(&folder.path("a.bz2")), list);
}
