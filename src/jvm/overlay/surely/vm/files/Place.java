package overlay.surely.vm.files;

import java.nio.charset.StandardCharsets;
import overlay.sun.nio.fs.UnixConstants;
import overlay.sun.nio.fs.UnixException;

/**
 * Where a path leads: a name in a folder, and the node there if there is one. Paths are resolved here, one name at a
 * time, so the host is never asked to follow a link or {@code ..}.
 */
final class Place {
    static final int LONGEST_NAME = 255;
    private static final int LONGEST_PATH = 4095;
    private static final int MOST_LINKS = 40;

    /** Null for the root. */
    final Place parent;
    final String name;
    /** Null if the folder has no such entry. */
    final Node node;
    /** The path's last name if that is {@code .} or {@code ..}, and otherwise null. */
    String dots;

    private Place(Place parent, String name, Node node) {
        this.parent = parent;
        this.name = name;
        this.node = node;
    }

    /** Fails unless all but the last name exist. {@code follows} says whether a link at the end is followed. */
    static Place of(String path, boolean follows) throws UnixException {
        Errno.failIf(path.isEmpty(), Errno.ENOENT);
        Errno.failIf(isLonger(path, LONGEST_PATH), Errno.ENAMETOOLONG);
        String rest = path.charAt(0) == '/' ? path : HostFiles.workingFolder() + "/" + path;
        Place root = new Place(null, "", Node.ofHost("/"));
        Place place = root;
        String dots = null;
        for (int start = 0, links = 0; start < rest.length(); ) {
            int slash = rest.indexOf('/', start);
            int end = slash < 0 ? rest.length() : slash;
            String name = rest.substring(start, end);
            start = end + 1;
            if (name.isEmpty()) {
                continue;
            }
            place.folder().require(Node.EXECUTE);
            Errno.failIf(isLonger(name, LONGEST_NAME), Errno.ENAMETOOLONG);
            dots = name.equals(".") || name.equals("..") ? name : null;
            if (dots != null) {
                place = name.length() == 1 || place == root ? place : place.parent;
                continue;
            }
            Node child = place.node.child(name);
            if (child != null && child.is(Node.LINK) && (follows || slash >= 0)) {
                if (++links > MOST_LINKS) {
                    throw new UnixException(UnixConstants.ELOOP);
                }
                rest = child.target + rest.substring(end);
                place = rest.charAt(0) == '/' ? root : place;
                start = 0;
            } else {
                place = new Place(place, name, child);
            }
        }
        place.dots = dots;
        return place;
    }

    /** The node that a path leads to through all links, or null if it leads to none for whatever reason. */
    static Node find(String path) {
        try {
            return of(path, true).node;
        } catch (UnixException error) {
            return null;
        }
    }

    Node existing() throws UnixException {
        Errno.failIf(node == null, Errno.ENOENT);
        return node;
    }

    Node folder() throws UnixException {
        Errno.failIf(!existing().is(Node.FOLDER), Errno.ENOTDIR);
        return node;
    }

    /** The folder that has this place, which the program must be allowed to change. */
    Node writableParent() throws UnixException {
        Errno.failIf(parent == null, Errno.EBUSY);
        parent.node.require(Node.WRITE);
        WrittenResources.refuseClassFile(this);
        return parent.node;
    }

    boolean isWithin(Node folder) {
        return parent != null && (parent.node.isSame(folder) || parent.isWithin(folder));
    }

    /** The absolute path, without links and dots. */
    String path() {
        return parent == null ? "/" : (parent.parent == null ? "" : parent.path()) + "/" + name;
    }

    static byte[] bytesOf(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }

    private static boolean isLonger(String text, int bytes) {
        return 3 * text.length() > bytes && bytesOf(text).length > bytes;
    }
}
