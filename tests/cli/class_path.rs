//! Jars, their manifests, and the JDK's image.

use std::fs;
use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::jdks::installed;
use crate::support::{Run, Scratch};

fn jar(manifest: &str, files: &[(&str, &[u8])]) -> Vec<u8> {
    let manifest = format!("Manifest-Version: 1.0\r\n{manifest}\r\n");
    let mut jar = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in [("META-INF/MANIFEST.MF", manifest.as_bytes())].iter().chain(files) {
        jar.start_file(*name, SimpleFileOptions::default()).unwrap();
        jar.write_all(contents).unwrap();
    }
    jar.finish().unwrap().into_inner()
}

const MAIN: &str = r#"package app;
public class Main {
    public static void main(String[] args) throws Exception {
        var all = java.util.Collections.list(Main.class.getClassLoader().getResources("note.txt"));
        for (var url : all) System.out.println(url + " " + new String(url.openStream().readAllBytes()));
        System.out.println(Part.NAME + " " + Part.class.getProtectionDomain().getCodeSource().getLocation());
    }
}
class Part { static String NAME = "base"; }"#;

#[test]
fn jars_are_searched_as_java_searches_them() {
    let (scratch, jdks) = (Scratch::new(), installed());
    jdks[0].compile(scratch.path("classes"), [scratch.write("Main.java", MAIN)]);
    let [main, part] =
        ["Main", "Part"].map(|name| fs::read(scratch.path(&format!("classes/app/{name}.class"))).unwrap());
    let at = part.windows(4).position(|window| window == b"base").unwrap();
    let [v11, v21, v99] = [b"v 11", b"v 21", b"v 99"].map(|name| [&part[..at], name, &part[at + 4..]].concat());
    let versions = [
        ("app/Part.class", &part[..]),
        ("note.txt", b"base"),
        ("META-INF/versions/11/app/Part.class", &v11),
        ("META-INF/versions/21/app/Part.class", &v21),
        ("META-INF/versions/99/app/Part.class", &v99),
    ];
    // The library's manifest leads back to the application, and a long line is folded.
    scratch.write("lib dir/multi.jar", jar("Multi-Release: true\r\nClass-Path: ../app.jar\r\n", &versions));
    scratch.write("other/plain.jar", jar("", &versions));
    scratch.write("folder/note.txt", "in a folder");
    let manifest = "Main-Class: app.Main\r\nClass-Path: missing.jar lib%20dir/mul\r\n ti.jar folder/\r\n";
    let app = scratch.write("app.jar", jar(manifest, &[("app/Main.class", &main), ("note.txt", b"own")]));
    let wildcard = format!("{}:{app}", scratch.path("other/*"));

    for jdk in &jdks {
        let expected = Run::of(jdk.java().args(["-jar", &app])).exits(0);
        let expected = expected.says(if jdk.release < 21 { "v 11" } else { "v 21" }).says("in a folder");
        assert_eq!(Run::of(jdk.surely("run").arg(&app)).exits(0).stdout, expected.stdout);
        let arguments = ["-cp", &wildcard, "app.Main"];
        let expected = Run::of(jdk.java().args(arguments)).exits(0).says("\nbase ");
        assert_eq!(Run::of(jdk.surely("run").args(arguments)).exits(0).stdout, expected.stdout);
    }
}

#[test]
fn a_damaged_jar_or_image_is_named() {
    let (scratch, jdk) = (Scratch::new(), &installed()[0]);
    let whole = jar("", &[("Main.class", b"text")]);
    let cut = scratch.write("cut.jar", &whole[..whole.len() / 2]);
    Run::of(jdk.surely("run").args(["Main", "-cp", &cut])).exits(2).says("cut.jar");
    let whole = scratch.write("whole.jar", whole);
    Run::of(jdk.surely("run").args(["Main", "-cp", &whole])).exits(2).says("Main").says("whole.jar");

    let mut start = vec![0; 3 << 20];
    std::io::Read::read_exact(&mut fs::File::open(jdk.home.join("lib/modules")).unwrap(), &mut start).unwrap();
    for length in [0, 20, 1000, start.len()] {
        scratch.write("jdk/lib/modules", &start[..length]);
        crate::support::surely(["run", "Main", "--jdk", &scratch.path("jdk")]).exits(2).says("lib/modules");
    }
}
