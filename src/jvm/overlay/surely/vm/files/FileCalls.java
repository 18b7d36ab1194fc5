package overlay.surely.vm.files;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import overlay.sun.nio.fs.UnixException;
import overlay.surely.vm.Machine;

/** The natives behind {@code java.io.File}. Each takes the library's file system first, and has no use for it. */
final class FileCalls {
    /** The attributes of {@code java.io.FileSystem}. */
    private static final int EXISTS = 1;
    private static final int REGULAR = 2;
    private static final int DIRECTORY = 4;
    private static final long MILLISECOND = 1_000_000;

    /** A subclass may override {@code getPath}, which natives do not call. */
    private static String pathOf(File file) {
        return (String) Machine.get(file, "path");
    }

    static int getBooleanAttributes(Object system, File file) {
        Node node = Place.find(pathOf(file));
        return node == null ? 0 : EXISTS | (node.is(Node.REGULAR) ? REGULAR : node.is(Node.FOLDER) ? DIRECTORY : 0);
    }

    static boolean checkAccess(Object system, File file, int access) {
        Node node = Place.find(pathOf(file));
        return node != null && node.grants(access);
    }

    static long getLastModifiedTime(Object system, File file) {
        Node node = Place.find(pathOf(file));
        return node == null ? 0 : Math.floorDiv(node.date(node.modified), MILLISECOND);
    }

    static long getLength(Object system, File file) {
        Node node = Place.find(pathOf(file));
        return node == null ? 0 : node.size();
    }

    static boolean setPermission(Object system, File file, int access, boolean enables, boolean onlyOwner) {
        int bits = access * (onlyOwner ? 0100 : 0111);
        try {
            Node node = Place.of(pathOf(file), true).existing();
            node.setPermissions(enables ? node.mode() | bits : node.mode() & ~bits);
            return true;
        } catch (UnixException error) {
            return false;
        }
    }

    static boolean setReadOnly(Object system, File file) {
        return setPermission(system, file, Node.WRITE, false, false);
    }

    static boolean setLastModifiedTime(Object system, File file, long millis) {
        if (millis > Long.MAX_VALUE / MILLISECOND) {
            throw Machine.unsupported("a time of a file after the year 2262");
        }
        try {
            Node node = Place.of(pathOf(file), true).existing();
            node.setTimes(node.accessed, Stamp.at(millis * MILLISECOND));
            return true;
        } catch (UnixException error) {
            return false;
        }
    }

    static boolean createFileExclusively(Object system, String path) throws IOException {
        try {
            Folders.create(Place.of(path, false), Node.REGULAR, 0666);
            return true;
        } catch (UnixException error) {
            if (error.errno() == Errno.EEXIST) {
                return false;
            }
            throw Errno.asIOException(error);
        }
    }

    static boolean createDirectory(Object system, File file) {
        try {
            Folders.create(Place.of(pathOf(file), false), Node.FOLDER, 0777);
            return true;
        } catch (UnixException error) {
            return false;
        }
    }

    static boolean delete(Object system, File file) {
        try {
            if (Place.of(pathOf(file), false).existing().is(Node.FOLDER)) {
                Folders.removeFolder(pathOf(file));
            } else {
                Folders.removeFile(pathOf(file));
            }
            return true;
        } catch (UnixException error) {
            return false;
        }
    }

    static boolean rename(Object system, File from, File to) {
        try {
            Folders.rename(pathOf(from), pathOf(to));
            return true;
        } catch (UnixException error) {
            return false;
        }
    }

    static String[] list(Object system, File file) {
        Node node = Place.find(pathOf(file));
        return node != null && node.is(Node.FOLDER) && node.grants(Node.READ) ? Folders.list(node) : null;
    }

    static long getNameMax(Object system) {
        return Place.LONGEST_NAME;
    }

    /** Resolves the longest start of an absolute path that exists, and takes the other names as they are written. */
    static String canonicalize(Object system, String path) throws IOException {
        for (int end = path.length(); end > 0; end = path.lastIndexOf('/', end - 1)) {
            try {
                Place place = Place.of(path.substring(0, end), true);
                if (place.node != null) {
                    return withoutDots(place.path() + path.substring(end));
                }
            } catch (UnixException error) {
                if (error.errno() == Errno.ENAMETOOLONG) {
                    throw Errno.asIOException(error);
                }
            }
        }
        return withoutDots(path);
    }

    private static String withoutDots(String path) {
        List<String> names = new ArrayList<>();
        for (String name : path.split("/")) {
            if (name.equals("..")) {
                if (!names.isEmpty()) {
                    names.remove(names.size() - 1);
                }
            } else if (!name.isEmpty() && !name.equals(".")) {
                names.add(name);
            }
        }
        return "/" + String.join("/", names);
    }
}
