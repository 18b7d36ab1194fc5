package overlay.surely.vm.files;

import java.util.Arrays;
import overlay.sun.nio.fs.UnixException;

/**
 * A file, folder or symbolic link, as the running state sees it.
 *
 * <p>The node of a host file is made anew at each look, so reading leaves nothing in the state. Before its first change
 * it enters the table of changed nodes, and later looks find it there.
 */
public final class Node {
    static final int TYPE = 0170000;
    static final int FOLDER = 0040000;
    static final int REGULAR = 0100000;
    static final int LINK = 0120000;
    static final int PERMISSIONS = 07777;
    static final int READ = 4;
    static final int WRITE = 2;
    static final int EXECUTE = 1;
    private static final int UMASK = 022;
    private static final int FOLDER_SIZE = 4096;

    /** The host's nodes that this state has changed, by their paths on the host. */
    private static Table changed;
    /** The nodes that this state has made, by keys that no two of them share. */
    private static Table made;

    /** The path on the host, or null if the program has made this node. */
    final String origin;
    /** If the program has made this node, the path at which it did, extended until it was unique. */
    private String key;
    /** The type and permissions, with the flags of {@link HostFiles}. */
    private int mode;
    /** Whether the permissions are the host's, which has then said what they grant. */
    private boolean hasHostMode;
    int links = 1;
    /** What a folder has beyond the host's entries. A null node hides the host's entry of that name. */
    private Table entries;
    Contents contents;
    String target;
    /** Null while it is the host's time. */
    Stamp modified;
    /** Null unless the program has set it. */
    Stamp accessed;
    /** Whether the program has seen the time of the last change. */
    private boolean isTimeSeen;
    /** Whether something may remember the inode number. It then never goes to another file. */
    private boolean isNumberSeen;

    private Node(String origin, int mode) {
        this.origin = origin;
        this.mode = mode;
    }

    /** Null if the host has no such file. */
    static Node ofHost(String path) {
        int index = Table.indexOf(changed, path);
        if (index >= 0) {
            return changed.nodes[index];
        }
        Node node = new Node(path, HostFiles.mode(path));
        node.hasHostMode = true;
        if (node.is(REGULAR)) {
            node.contents = new Contents(path);
        } else if (node.is(LINK)) {
            node.target = HostFiles.target(path);
        }
        return node.mode == 0 ? null : node;
    }

    static Node make(String path, int type, int permissions) {
        Node node = new Node(null, type | permissions & PERMISSIONS & (type == LINK ? ~0 : ~UMASK));
        node.key = path;
        while (Table.indexOf(made, node.key) >= 0) {
            node.key += "/";
        }
        made = Table.with(made, node.key, null);
        node.contents = type == REGULAR ? new Contents() : null;
        node.touch();
        return node;
    }

    /** Whether this state has changed a folder of the host or anything in it. The path has a final slash. */
    static boolean hasChangesIn(String folder) {
        if (changed == null) {
            return false;
        }
        int next = ~Table.indexOf(changed, folder);
        return next < 0 || next < changed.names.length && changed.names[next].startsWith(folder)
                || Table.indexOf(changed, folder.substring(0, folder.length() - 1)) >= 0;
    }

    /** The node that stands for this file now, which differs if the file has had its first change since the look. */
    Node current() {
        int index = origin == null ? -1 : Table.indexOf(changed, origin);
        return index < 0 ? this : changed.nodes[index];
    }

    /** The node to which a change of this file is made. */
    Node forChange() {
        refuseAncestor();
        if (origin != null && Table.indexOf(changed, origin) < 0) {
            changed = Table.with(changed, origin, this);
        }
        return current();
    }

    private void refuseAncestor() {
        if ((mode & HostFiles.ANCESTOR) != 0) {
            throw HostFiles.outside(origin);
        }
    }

    boolean is(int type) {
        return (mode & TYPE) == type;
    }

    int mode() {
        return mode & (TYPE | PERMISSIONS);
    }

    boolean isForeign() {
        return (mode & HostFiles.FOREIGN) != 0;
    }

    boolean isSame(Node other) {
        return this == other || origin != null && origin.equals(other.origin);
    }

    long size() {
        return is(REGULAR) ? contents.size : is(LINK) ? Place.bytesOf(target).length : is(FOLDER) ? FOLDER_SIZE : 0;
    }

    long number() {
        return HostFiles.hash(origin == null ? "+" + key : origin) >>> 1;
    }

    /** The inode number, for something that keeps it. */
    public long keptNumber() {
        if (origin == null) {
            isNumberSeen = true;
        }
        return number();
    }

    boolean grants(int access) {
        if (access != EXECUTE && access != 0) {
            refuseAncestor();
        }
        if (hasHostMode) {
            return (mode >> HostFiles.GRANTED_SHIFT & access) == access;
        }
        boolean lacksExecution = (access & EXECUTE) != 0 && !is(FOLDER) && (mode & 0111) == 0;
        return (mode >> 6 & access) == access || !lacksExecution && HostFiles.isSuperuser();
    }

    void require(int access) throws UnixException {
        Errno.failIf(!grants(access), Errno.EACCES);
    }

    /** The node to which a change is made that only the owner may make. */
    Node forOwner() throws UnixException {
        refuseAncestor();
        Errno.failIf(isForeign() && !HostFiles.isSuperuser(), Errno.EPERM);
        return forChange();
    }

    void setPermissions(int permissions) throws UnixException {
        Node node = forOwner();
        node.mode = node.mode & ~PERMISSIONS | permissions & PERMISSIONS;
        node.hasHostMode = false;
    }

    void setTimes(Stamp access, Stamp modification) throws UnixException {
        Node node = forOwner();
        node.accessed = access;
        node.modified = modification;
    }

    void touch() {
        modified = Stamp.after(modified, isTimeSeen);
        isTimeSeen = false;
    }

    /** The nanoseconds since 1970 of a stamp that this node has had. */
    public long date(Stamp stamp) {
        if (stamp == null) {
            return HostFiles.modified(origin);
        }
        isTimeSeen = true;
        // Whoever keeps the attributes for their time may ask them for the number later.
        keptNumber();
        return stamp.date();
    }

    /** Null if this folder has no entry of that name. */
    Node child(String name) {
        int index = Table.indexOf(entries, name);
        return index >= 0 ? entries.nodes[index] : origin == null ? null : ofHost(hostPath(name));
    }

    private String hostPath(String name) {
        return origin.length() == 1 ? origin.concat(name) : origin + "/" + name;
    }

    /** The names in this folder, in ascending order. */
    String[] list() {
        String[] inherited = origin == null ? new String[0] : HostFiles.list(origin);
        int own = entries == null ? 0 : entries.names.length;
        String[] names = new String[inherited.length + own];
        int count = 0;
        for (String name : inherited) {
            if (Table.indexOf(entries, name) < 0) {
                names[count++] = name;
            }
        }
        for (int i = 0; i < own; i++) {
            if (entries.nodes[i] != null) {
                names[count++] = new String(entries.names[i].toCharArray());
            }
        }
        names = Arrays.copyOf(names, count);
        Arrays.sort(names);
        return names;
    }

    /** Enters a node into this folder, in place of any entry of that name. */
    void link(String name, Node child) {
        Node folder = forChange();
        folder.entries = Table.with(folder.entries, name, child.forChange());
        folder.touch();
    }

    void unlink(String name) {
        Node folder = forChange();
        boolean isOnHost = origin != null && HostFiles.mode(hostPath(name)) != 0;
        folder.entries = isOnHost ? Table.with(folder.entries, name, null) : Table.without(folder.entries, name);
        folder.touch();
    }

    /** Notes that one of the names of this node is gone. */
    void dropLink() {
        Node node = forChange();
        if (--node.links == 0 && origin == null && !isNumberSeen) {
            made = Table.without(made, key);
        }
    }
}
