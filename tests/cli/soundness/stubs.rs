//! What the machine leaves out of the library must not show as an exception that the program can catch.

use crate::jdks::installed;
use crate::support::{Run, Scratch};

#[test]
fn the_library_around_replaced_code_behaves_as_on_hotspot() {
    for jdk in installed() {
        let scratch = Scratch::new();
        let [classes, jar] = ["classes", "shelf.jar"].map(|name| scratch.path(name));
        let book = scratch.write("shelf/Book.java", "package shelf; public class Book {}");
        jdk.compile(&classes, ["jvm-fixtures/soundness/Stubs.java", &book]);
        let manifest = scratch.write("manifest", "Implementation-Version: 4.2\n");
        Run::of(jdk.tool("jar").args(["cfm", &jar, &manifest, "-C", &classes, "."])).exits(0);
        for class in ["Stubs", "Stubs$InJar"] {
            let expected = Run::of(jdk.java().args(["-cp", &jar, class])).exits(0).stdout;
            let actual = Run::of(jdk.surely("run").args(["-cp", &jar, class])).exits(0).stdout;
            assert_eq!(actual, expected, "{jdk:?}");
        }
    }
}
