//! Programs in Maven and Gradle projects. Shell scripts stand in for the tools, which `.ci/checks/builds.sh` runs.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use crate::support::{Run, Scratch, assert_pins, command, javac};

const LIBRARY: &str = "package lib; public class Coin {
    public static boolean heads() { return new java.util.Random().nextBoolean(); }
}";
const GAME: &str = "src/main/java/app/Game.java";
const CHECK: &str = "src/test/java/app/GameCheck.java";

/// Its `main` fails if all of `flips` coins show heads.
fn game(flips: u32) -> String {
    format!(
        "package app; public class Game {{
            static boolean wins() {{ for (int i = 0; i < {flips}; i++) if (!lib.Coin.heads()) return false; return true; }}
            public static void main(String[] args) {{ assert !wins(); }}
        }}"
    )
}

/// A project in `project/`, with a dependency in `library/`, and a stand-in for its tool in `bin/`.
struct Project {
    scratch: Scratch,
}

impl Project {
    fn new(build_file: &str, tool: &str) -> Self {
        let project = Self { scratch: Scratch::new() };
        javac(["-d", &project.scratch.path("library"), &project.scratch.write("Coin.java", LIBRARY)]);
        project.write(build_file, "");
        project.write(GAME, game(2));
        let main = "public static void main(String[] args) { assert !(Game.wins() && lib.Coin.heads()); }";
        project.write(CHECK, format!("package app; class GameCheck {{ {main} }}"));
        project.describe(&[project.description(build_file)]);
        project.install(&format!("bin/{tool}"), "");
        project
    }

    fn path(&self, name: &str) -> String {
        self.scratch.dir().canonicalize().unwrap().join("project").join(name).display().to_string()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        self.scratch.write(&format!("project/{name}"), contents);
    }

    /// Gives a file a time after that of every build so far.
    fn touch(&self, name: &str) {
        std::thread::sleep(Duration::from_millis(20));
        File::open(self.path(name)).unwrap().set_modified(SystemTime::now()).unwrap();
    }

    fn edit(&self, name: &str, contents: impl AsRef<[u8]>) {
        self.write(name, contents);
        self.touch(name);
    }

    fn description(&self, build_file: &str) -> Value {
        let set = |name: &str| {
            let (from, to) = (self.path(&format!("src/{name}/resources")), self.path(&format!("out/{name}")));
            let resources = json!({"from": from, "to": to, "is_selective": false});
            json!({"sources": [self.path(&format!("src/{name}/java"))], "resources": [resources], "classes": [to]})
        };
        json!({
            "folder": self.path(""),
            "build_files": [self.path(build_file)],
            "source_sets": [set("main"), set("test")],
            "test_classes": [self.path("out/test")],
            "class_path": [self.path("out/test"), self.path("out/main"), self.scratch.path("library")],
        })
    }

    fn describe(&self, modules: &[Value]) {
        for (index, module) in modules.iter().enumerate() {
            self.scratch.write(&format!("answer/{index}.json"), module.to_string());
        }
    }

    /// Writes a tool that logs its call, runs `first`, and hands over the descriptions.
    fn install(&self, name: &str, first: &str) {
        let (log, answer) = (self.scratch.path("calls"), self.scratch.path("answer"));
        let script = format!(
            "#!/bin/sh\necho \"$0 in $(pwd -P): $*\" >>'{log}'\n{first}\n\
             for word; do case $word in -?surely.descriptions=*) cp '{answer}'/* \"${{word#*=}}\";; esac; done\n"
        );
        // A child of another test could hold a file that this process had open, which would keep it from running.
        let (draft, tool) = (self.scratch.write("draft", script), self.scratch.path(name));
        fs::create_dir_all(Path::new(&tool).parent().unwrap()).unwrap();
        Run::of(Command::new("cp").args([&draft, &tool])).exits(0);
        fs::set_permissions(tool, Permissions::from_mode(0o755)).unwrap();
    }

    fn calls(&self) -> Vec<String> {
        fs::read_to_string(self.scratch.path("calls")).unwrap_or_default().lines().map(str::to_owned).collect()
    }

    fn build(&self) {
        let (library, main) = (self.scratch.path("library"), self.path("out/main"));
        javac(["-cp", &library, "-d", &main, &self.path(GAME)]);
        javac(["-cp", &format!("{library}:{main}"), "-d", &self.path("out/test"), &self.path(CHECK)]);
    }

    fn command(&self) -> Command {
        let mut command = command();
        let path = format!("{}:{}", self.scratch.path("bin"), std::env::var("PATH").unwrap());
        command.current_dir(self.path("")).env("PATH", path).env_remove("SURELY_BUILD_OPTIONS");
        command
    }

    fn check(&self, target: &str) -> Run {
        Run::of(self.command().args(["check", "--json", target]))
    }

    #[track_caller]
    fn fails_with(&self, truth: &str, target: &str) {
        assert_pins(&self.check(target).exits(1).json()["properties"][0]["violation"], truth);
    }
}

#[test]
fn a_test_source_sees_the_main_sources_and_both_resource_folders_with_no_build_tool() {
    let project = Project::new("pom.xml", "mvn");
    let sides = |name: &str| format!("(Die.class.getResourceAsStream(\"/{name}\").read() - '0')");
    let roll = format!("new java.util.Random().nextInt({} * {})", sides("a.txt"), sides("b.txt"));
    let die = |offset| {
        format!(
            "\u{FEFF}package app; class Die {{ static int roll() throws Exception {{ return {roll} / {offset}; }} }}"
        )
    };
    let main = "public static void main(String[] args) throws Exception { assert Die.roll() != 0; }";
    project.write("src/test/java/app/DieCheck.java", format!("package app; class DieCheck {{ {main} }}"));
    project.write("src/main/resources/a.txt", "3");
    project.write("src/main/resources/b.txt", "2");
    project.write("src/test/resources/b.txt", "5");
    for (divisor, truth) in [(1, "1/15"), (2, "2/15")] {
        project.write("src/main/java/app/Die.java", die(divisor));
        project.fails_with(truth, "src/test/java/app/DieCheck.java");
    }
    assert_eq!(project.calls(), [""; 0]);
    project.write("src/main/java/app/Die.java", "\u{FEFF}package app; class Die { int }");
    project.check("src/test/java/app/DieCheck.java").exits(2).says("\nsrc/main/java/app/Die.java:1");
}

#[test]
fn the_tool_is_asked_for_dependencies_once_for_each_state_of_the_build_files() {
    for (build_file, tool, other_file) in
        [("pom.xml", "mvn", ".mvn/maven.config"), ("build.gradle.kts", "gradle", "gradle/libs.versions.toml")]
    {
        let project = Project::new(build_file, tool);
        project.fails_with("1/8", CHECK);
        project.edit(GAME, game(3));
        project.fails_with("1/16", CHECK);
        assert_eq!(project.calls().len(), 1);
        for (file, calls) in [(build_file, 2), (other_file, 3)] {
            project.edit(file, "changed");
            project.fails_with("1/8", GAME);
            assert_eq!(project.calls().len(), calls);
        }
        Run::of(project.command().env("SURELY_BUILD_OPTIONS", "--offline -Pci").args(["check", GAME])).exits(1);
        assert!(project.calls()[3].contains(": --offline -Pci "), "{:?}", project.calls());
        assert!(!Path::new(&project.path("out")).exists());
    }
}

#[test]
fn a_given_class_path_starts_no_tool_and_its_main_classes_are_used() {
    let project = Project::new("pom.xml", "mvn");
    project.build();
    project.edit(GAME, "this needs a preprocessor");
    let class_path = format!("{}:out/main", project.scratch.path("library"));
    let report = Run::of(project.command().args(["check", "--json", CHECK, "-cp", &class_path])).exits(1).json();
    assert_pins(&report["properties"][0]["violation"], "1/8");
    Run::of(project.command().args(["check", CHECK, "-cp", "out/main"])).exits(2).says("package lib does not exist");
    assert_eq!(project.calls(), [""; 0]);
}

#[test]
fn a_class_of_the_project_is_checked_only_while_it_is_fresh() {
    let project = Project::new("pom.xml", "mvn");
    project.check("app.GameCheck").exits(2).says("is not built").says("run `mvn test-compile` first");
    project.build();
    project.fails_with("1/8", "app.GameCheck");
    project.fails_with("1/8", "out/test/app/GameCheck.class");
    project.check("app.Absent").exits(2).says("there is no class app.Absent");

    project.touch(GAME);
    project.fails_with("1/8", "app.GameCheck");
    project.edit(GAME, game(3));
    project.check("app.GameCheck").exits(2).says(&format!("{GAME} has changed"));
    project.fails_with("1/16", CHECK);
    project.build();
    project.fails_with("1/16", "app.GameCheck");

    project.edit("src/test/java/app/Added.java", "package app; class Added {}");
    project.check("app.GameCheck").exits(2).says("Added.java has changed");
    project.fails_with("1/8", "app.Game");
    javac(["-d", &project.path("out/test"), &project.path("src/test/java/app/Added.java")]);
    project.fails_with("1/16", "app.GameCheck");
    fs::remove_file(project.path("src/test/java/app/Added.java")).unwrap();
    project.touch("src/test/java/app");
    project.check("app.GameCheck").exits(2).says("the source of out/test/app/Added.class was removed");
    project.write("out/generated/app/Added.java", "package app; class Added {}");
    project.fails_with("1/16", "app.GameCheck");

    project.edit("src/main/resources/rules.txt", "old");
    project.check("app.Game").exits(2).says("rules.txt has changed");
    project.edit("out/main/rules.txt", "old");
    project.fails_with("1/8", "app.Game");
    project.edit("src/main/resources/rules.txt", "new");
    project.check("app.Game").exits(2).says("rules.txt has changed");
    assert_eq!(project.calls().len(), 1);
}

#[test]
fn the_jar_of_an_included_build_must_be_there_and_be_fresh() {
    let project = Project::new("build.gradle", "gradle");
    let (jar, source) = ("coins/build/libs/coins.jar", "coins/src/main/java/lib/Coin.java");
    let mut description = project.description("build.gradle");
    description["class_path"][2] = project.path(jar).into();
    project.describe(&[description]);
    project.write(source, LIBRARY);
    project.check(GAME).exits(2).says(&format!("{jar} is on the project's class path, but does not exist"));
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("lib/Coin.class", zip::write::SimpleFileOptions::default()).unwrap();
    std::io::copy(&mut File::open(project.scratch.path("library/lib/Coin.class")).unwrap(), &mut archive).unwrap();
    project.edit(jar, archive.finish().unwrap().into_inner());
    project.fails_with("1/4", GAME);
    project.edit(source, LIBRARY.replace("return", "return !"));
    project.check(GAME).exits(2).says(&format!("{source} has changed since {jar} was built"));
}

#[test]
fn the_wrapper_is_run_at_the_root_of_the_build() {
    let maven = ("pom.xml", "mvn", "pom.xml", "<modules><module>project</module></modules>");
    for (build_file, tool, root_file, contents) in [maven, ("build.gradle", "gradle", "settings.gradle", "")] {
        let project = Project::new(build_file, tool);
        project.scratch.write(root_file, contents);
        let wrapper = format!("{tool}w");
        project.install(&wrapper, "");
        let root = project.scratch.dir().canonicalize().unwrap().display().to_string();
        project.check("app.Game").exits(2).says(&format!("`./{wrapper} test")).says(&format!("` in {root} first"));
        assert!(project.calls()[0].starts_with(&format!("{root}/{wrapper} in {root}:")), "{:?}", project.calls());

        fs::set_permissions(project.scratch.path(&wrapper), Permissions::from_mode(0o644)).unwrap();
        project.touch(build_file);
        project.check("app.Game").exits(2).says(&format!("`sh {wrapper} test"));
        assert_eq!(project.calls().len(), 2);
    }
}

#[test]
fn a_tool_that_is_of_no_help_is_reported_with_a_remedy() {
    let project = Project::new("pom.xml", "mvn");
    let output = r"seq 100; printf '\033[31m[ERROR]\033[m Bad POM\n[ERROR] To see the full stack trace\n'; exit 1";
    project.install("bin/mvn", output);
    let run = project.check("app.Game").exits(2).says("\n100\n[ERROR] Bad POM\nhelp: make `mvn test-compile` work");
    assert!(!run.stderr.contains("\n50\n"));
    project.check(CHECK).exits(2).says("package lib does not exist").says("Bad POM");
    project.install("bin/mvn", "exit 0");
    project.check("app.Game").exits(2).says("gave no description");
    project.install("bin/mvn", "");
    project.scratch.write("answer/0.json", "{\"folder\": ");
    project.check("app.Game").exits(2).says("gave no description");

    // A failure to download is not remembered.
    let mut description = project.description("pom.xml");
    description["unresolved"] = "lib:coin:1 is not in the repository".into();
    project.describe(&[description]);
    project.check("app.Game").exits(2).says("lib:coin:1 is not in the repository").says("run `mvn test` once");
    project.describe(&[project.description("pom.xml")]);
    project.fails_with("1/4", GAME);

    let java = Run::of(Command::new("sh").args(["-c", "readlink -f \"$(command -v java)\""])).stdout;
    project.touch("pom.xml");
    let mut without_maven = project.command();
    without_maven.env("PATH", Path::new(java.trim()).parent().unwrap()).args(["check", "app.Game"]);
    Run::of(&mut without_maven).exits(2).says("cannot run mvn").says("install Maven");
}

#[test]
fn a_project_that_cannot_be_tested_is_refused_with_a_remedy() {
    let project = Project::new("pom.xml", "mvn");
    let test = |folder: String| Run::of(project.command().current_dir(folder).arg("test")).exits(2);
    test(project.scratch.path("library")).says("there is no Maven or Gradle project");
    test(project.path("src/test")).says("is not built").says("`mvn test-compile` in ");

    project.build();
    let mut description = project.description("pom.xml");
    description["missing_engine"] = "org.junit.jupiter:junit-jupiter-engine:5.11.0".into();
    project.describe(&[description]);
    project.touch("pom.xml");
    test(project.path("")).says("need org.junit.jupiter:junit-jupiter-engine:5.11.0").says("add it to pom.xml");

    project.describe(&[json!({"folder": project.path("")})]);
    test(project.path("")).says("Maven knows of no test classes");
}
