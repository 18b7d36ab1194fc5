package overlay.surely.vm.files;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import overlay.jdk.internal.misc.VM;
import overlay.surely.vm.Machine;

/** The resources in those folders of the class path in which the program has written something. */
public final class WrittenResources {
    /** Corrects the places that the host has for a resource: jars, and folders with a final slash. */
    public static String[] correct(String[] places, String name) {
        if (!Node.hasChangesIn("/")) {
            return places;
        }
        List<String> found = new ArrayList<>();
        List<String> others = new ArrayList<>(Arrays.asList(places));
        for (String entry : classPath()) {
            String folder = entry + "/";
            boolean isJar = others.remove(entry);
            boolean isOnHost = others.remove(folder);
            if (isJar || (isChanged(folder) ? find(folder, name) != null : isOnHost)) {
                found.add(isJar ? entry : folder);
            }
        }
        found.addAll(others);
        return found.toArray(new String[0]);
    }

    /** All states share their classes, so none may change where those come from. */
    static void refuseClassFile(Place place) {
        if (place.name.endsWith(".class")) {
            for (String entry : classPath()) {
                if (!entry.isEmpty() && place.path().startsWith(entry + "/")) {
                    throw Machine.unsupported("changing a class file on the class path");
                }
            }
        }
    }

    private static String[] classPath() {
        return VM.getSavedProperty("java.class.path").split(":");
    }

    public static boolean isChanged(String place) {
        return place.length() > 1 && place.endsWith("/") && Node.hasChangesIn(place);
    }

    /** A name cannot lead out of its folder. */
    private static Node find(String folder, String name) {
        int depth = 0;
        for (String part : name.split("/")) {
            depth += part.equals("..") ? -1 : part.isEmpty() || part.equals(".") ? 0 : 1;
            if (depth < 0) {
                return null;
            }
        }
        return name.startsWith("/") ? null : Place.find(folder + name);
    }

    /** Null if there is no such resource. A folder reads as the names in it, one to a line. */
    public static byte[] read(String folder, String name) {
        Node node = find(folder, name);
        if (node == null) {
            return null;
        } else if (node.is(Node.FOLDER)) {
            StringBuilder lines = new StringBuilder();
            for (String child : node.list()) {
                lines.append(child).append('\n');
            }
            return Place.bytesOf(lines.toString());
        } else if (node.contents == null || node.size() > Integer.MAX_VALUE) {
            throw Machine.unsupported("a resource that is no ordinary file");
        }
        byte[] bytes = new byte[(int) node.size()];
        node.contents.read(0, bytes, 0, bytes.length);
        return bytes;
    }
}
