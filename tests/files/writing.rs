//! Files that are written.

use std::fs;

use garch::files::{CsvTable, write_whole};

#[test]
fn files_are_written_whole_and_text_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    write_whole(&path, "old").unwrap();
    let table = CsvTable::new().labels("=name", ["@x", "a,\"b\"", "-1"]).numbers("v", vec![1e-300, f64::NAN, 0.1]);
    assert!(table.clone().numbers("short", vec![1.0]).save(&path).is_err());
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    table.save(&path).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "'=name,v\n'@x,1e-300\n\"a,\"\"b\"\"\",\n-1,0.1\n");
    assert!(write_whole(folder.path().join("absent/out.csv"), "new").is_err());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
