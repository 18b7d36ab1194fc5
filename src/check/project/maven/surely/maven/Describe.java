package surely.maven;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.apache.maven.AbstractMavenLifecycleParticipant;
import org.apache.maven.execution.MavenSession;

/**
 * A core extension of Maven that writes a description of each project, in the form that {@code description.rs} reads.
 * It then ends Maven, so no plugin is needed and none can change the project.
 */
public final class Describe extends AbstractMavenLifecycleParticipant {
    private static final String JUPITER = "org.junit.jupiter";
    private static final String ENGINE = "junit-jupiter-engine";

    /** Maven sets this, as {@code components.xml} asks. */
    private Object resolver;

    @Override
    public void afterProjectsRead(MavenSession mavenSession) {
        Handle session = new Handle(mavenSession);
        String folder = session.call("getUserProperties").call("getProperty", "surely.descriptions").toString();
        Dependencies dependencies = new Dependencies(session, new Handle(resolver));
        int count = 0;
        for (Handle project : session.list("getAllProjects")) {
            Map<String, Object> description = describe(project, dependencies);
            List<String> buildFiles = new ArrayList<>();
            for (Handle above = project; !above.call("getFile").isNull(); above = above.call("getParent")) {
                buildFiles.add(above.text("getFile"));
            }
            buildFiles.add(session.call("getRequest").text("getUserSettingsFile"));
            buildFiles.add(session.call("getRequest").text("getGlobalSettingsFile"));
            buildFiles.removeIf(String::isEmpty);
            description.put("build_files", buildFiles);
            try {
                byte[] json = Json.write(description).getBytes(StandardCharsets.US_ASCII);
                Files.write(Paths.get(folder, count++ + ".json"), json);
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        }
        System.exit(0);
    }

    private static Map<String, Object> describe(Handle project, Dependencies dependencies) {
        File base = new File(project.text("getBasedir"));
        Map<String, Object> description = Json.object("folder", base);
        if (project.text("getPackaging").equals("pom")) {
            return description;
        }
        Surefire surefire = new Surefire(project);
        Handle build = project.call("getBuild");
        String usual = build.text("getTestOutputDirectory");
        File tests = SourceSets.resolve(base, surefire.setting("testClassesDirectory", usual));
        List<Object> classPath = new ArrayList<>();
        classPath.add(tests);
        classPath.add(SourceSets.resolve(base, surefire.setting("classesDirectory", build.text("getOutputDirectory"))));
        try {
            List<String> excluded = surefire.values("classpathDependencyExcludes");
            for (Handle jar : withEngine(project, dependencies, description)) {
                if (!excluded.contains(Dependencies.name(jar))) {
                    classPath.add(dependencies.path(jar));
                }
            }
        } catch (IllegalStateException failure) {
            description.put("unresolved", String.valueOf(failure.getMessage()));
        }
        surefire.values("additionalClasspathElements").forEach(entry -> classPath.add(SourceSets.resolve(base, entry)));
        description.put("source_sets", SourceSets.of(project));
        description.put("working_folder", SourceSets.resolve(base, surefire.setting("workingDirectory", "")));
        description.put("test_classes", Collections.singleton(tests));
        description.put("class_path", classPath);
        description.put("jvm_arguments", surefire.jvmArguments());
        description.put("system_properties", surefire.systemProperties());
        return description;
    }

    /** Like Surefire, supplies the engine of JUnit Jupiter to a project that declares only the API. */
    private static List<Handle> withEngine(Handle project, Dependencies dependencies, Map<String, Object> description) {
        List<Handle> jars = dependencies.resolve(project);
        Handle api = find(jars, JUPITER + ":junit-jupiter-api");
        if (api == null || find(jars, JUPITER + ":" + ENGINE) != null) {
            return jars;
        }
        String version = api.text("getBaseVersion");
        Dependencies.declare(project, JUPITER, ENGINE, version);
        try {
            return dependencies.resolve(project);
        } catch (IllegalStateException absent) {
            description.put("missing_engine", JUPITER + ":" + ENGINE + ":" + version);
            return jars;
        }
    }

    private static Handle find(List<Handle> jars, String name) {
        return jars.stream().filter(jar -> Dependencies.name(jar).equals(name)).findFirst().orElse(null);
    }
}
