//! The host's files are read once, and only within the bounds.

use std::os::unix::fs::symlink;

use super::*;
use crate::jvm::classpath::Jdk;

/// A working folder `work` with a file `a`, beside a folder `private` with a file `a`.
struct Scene {
    root: PathBuf,
    files: HostFiles,
    class_path: ClassPath,
    _folder: tempfile::TempDir,
}

impl Scene {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        for name in ["work", "private"] {
            fs::create_dir(root.join(name)).unwrap();
            fs::write(root.join(name).join("a"), name).unwrap();
        }
        let class_path = ClassPath::new(Jdk::locate(None).unwrap(), &[root.join("work")]).unwrap();
        Self { files: HostFiles::new(root.join("work"), Vec::new()), root, class_path, _folder: folder }
    }

    fn path(&self, name: &str) -> String {
        format!("{}/{name}", self.root.display())
    }

    fn open(&self) -> Access<'_> {
        self.files.open(&self.class_path)
    }
}

#[test]
fn a_file_keeps_the_version_that_was_first_seen() {
    let scene = Scene::new();
    let [a, b, work] = ["work/a", "work/b", "work"].map(|name| scene.path(name));
    assert_eq!(&*scene.open().read(&a, 0, 9).unwrap(), b"work");
    assert_eq!(&*scene.open().resources("a").unwrap()[0].bytes, b"work");
    assert_eq!(scene.open().entry(&b), Ok(None));
    fs::remove_file(&a).unwrap();
    fs::write(&b, "new").unwrap();
    assert_eq!(&*scene.open().read(&a, 0, 9).unwrap(), b"work");
    assert_eq!(&*scene.open().resources("a").unwrap()[0].bytes, b"work");
    assert_eq!(scene.open().entry(&b), Ok(None));
    assert_eq!(*scene.open().list(&work).unwrap(), ["a"]);
}

#[test]
fn a_file_that_changes_between_a_look_and_its_reading_is_refused() {
    let scene = Scene::new();
    let a = scene.path("work/a");
    assert_eq!(scene.open().entry(&a).unwrap().unwrap().size, 4);
    fs::write(&a, "longer").unwrap();
    assert_eq!(scene.open().read(&a, 0, 9), Err(Refusal::Changed(a)));
}

#[test]
fn no_link_and_no_dots_lead_out() {
    let scene = Scene::new();
    symlink("../private", scene.path("work/link")).unwrap();
    for name in ["private/a", "work/../private/a", "work/link/a"] {
        assert!(matches!(scene.open().read(&scene.path(name), 0, 9), Err(Refusal::Outside(_))), "{name}");
    }
    assert!(matches!(scene.open().resources("link/a"), Err(Refusal::Outside(_))));
    assert!(matches!(scene.open().list(&scene.root.display().to_string()), Err(Refusal::Outside(_))));
}

#[test]
fn a_folder_that_becomes_a_link_is_not_followed() {
    let scene = Scene::new();
    let [folder, file] = ["work/sub", "work/sub/a"].map(|name| scene.path(name));
    fs::create_dir(&folder).unwrap();
    assert_eq!(scene.open().entry(&folder).unwrap().unwrap().kind, Kind::Folder);
    fs::remove_dir(&folder).unwrap();
    symlink("../private", &folder).unwrap();
    assert_eq!(scene.open().read(&file, 0, 9), Err(Refusal::Changed(file)));
    assert_eq!(scene.open().list(&folder), Err(Refusal::Changed(folder)));
}

#[test]
fn a_page_that_is_read_again_must_be_the_same() {
    let scene = Scene::new();
    let a = scene.path("work/a");
    // No two pages are alike, and the later ones are not kept at first.
    let mut bytes: Vec<u8> = (0..2_000_000_u32).flat_map(u32::to_le_bytes).collect();
    fs::write(&a, &bytes).unwrap();
    for (position, count) in [(0, 10), (PAGE_BYTES as usize - 3, 600_000), (6_000_001, 300_000)] {
        assert!(scene.open().read(&a, position as u64, count).unwrap() == bytes[position..][..count]);
    }
    bytes[7_900_000] ^= 1;
    fs::write(&a, &bytes).unwrap();
    assert_eq!(scene.open().read(&a, 4, 1), Ok(vec![1]));
    assert!(matches!(scene.open().read(&a, 7_900_000, 1), Err(Refusal::Unusable(_))));
}
