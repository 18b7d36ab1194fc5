package surely.maven;

import java.io.File;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Describes where a project's sources and resources are, and where the build puts what it makes of them. */
final class SourceSets {
    /** Plugins add these folders of {@code src/main} and {@code src/test} only once the build runs. */
    private static final String[] LANGUAGES = {"kotlin", "groovy", "scala"};

    private SourceSets() {}

    static List<Object> of(Handle project) {
        return Arrays.asList(describe(project, "main", ""), describe(project, "test", "Test"));
    }

    /** The getters of the two sets differ by {@code infix}, as in {@code getResources} and {@code getTestResources}. */
    private static Object describe(Handle project, String name, String infix) {
        File base = new File(project.text("getBasedir"));
        File output = resolve(base, project.call("getBuild").text("get" + infix + "OutputDirectory"));
        Set<File> sources = new LinkedHashSet<>();
        project.list("get" + infix + "CompileSourceRoots").forEach(root -> sources.add(resolve(base, root.toString())));
        String goal = infix.isEmpty() ? "add-source" : "add-test-source";
        for (Handle plugin : project.list("getBuildPlugins")) {
            for (String language : LANGUAGES) {
                String id = plugin.text("getArtifactId").replace("gmaven", "groovy");
                if (id.contains(language)) {
                    sources.add(new File(base, "src/" + name + "/" + language));
                }
            }
            for (Handle execution : plugin.list("getExecutions")) {
                if (((List<?>) execution.call("getGoals").value).contains(goal)) {
                    Handle added = execution.call("getConfiguration").call("getChild", "sources");
                    added.list("getChildren").forEach(root -> sources.add(resolve(base, root.text("getValue"))));
                }
            }
        }
        List<Object> resources = new ArrayList<>();
        for (Handle resource : project.list("get" + infix + "Resources")) {
            boolean isSelective = !resource.list("getIncludes").isEmpty() || !resource.list("getExcludes").isEmpty();
            resources.add(Json.object(
                    "from", resolve(base, resource.text("getDirectory")),
                    "to", resolve(output, resource.text("getTargetPath")),
                    "is_selective", isSelective));
        }
        return Json.object("sources", sources, "resources", resources, "classes", Collections.singleton(output));
    }

    static File resolve(File base, String path) {
        return base.toPath().resolve(path).normalize().toFile();
    }
}
