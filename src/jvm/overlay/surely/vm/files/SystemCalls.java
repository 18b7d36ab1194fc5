package overlay.surely.vm.files;

import overlay.sun.nio.fs.UnixConstants;
import overlay.sun.nio.fs.UnixException;
import overlay.sun.nio.fs.UnixFileAttributes;
import overlay.surely.vm.Machine;

/**
 * The natives behind {@code java.nio.file}, under the names of the system calls that they make. A path comes as the
 * address of a C string. A method whose name ends in {@code OrErrno} serves the JDKs that want no exception.
 */
final class SystemCalls {
    /** The number of the program's user and group. All other files belong to number 0. */
    private static final int USER = 1000;
    private static final long MICROSECOND = 1_000;

    private static String text(long address) {
        return NativeMemory.string(address);
    }

    /** A path that is relative to an open folder, or to the working folder if the descriptor is negative. */
    private static String within(int descriptor, long address) throws UnixException {
        String path = text(address);
        if (descriptor < 0 || path.startsWith("/")) {
            return path;
        }
        OpenFile folder = Descriptors.get(descriptor);
        Errno.failIf(folder.path == null, Errno.ENOTDIR);
        Node there = Place.find(folder.path);
        if (there == null || !there.isSame(folder.node())) {
            throw Machine.unsupported("using an open folder that has been moved or deleted");
        }
        return folder.path + "/" + path;
    }

    private static Node node(long path, boolean follows) throws UnixException {
        return Place.of(text(path), follows).existing();
    }

    private static Node node(int folder, long path, int flags) throws UnixException {
        return Place.of(within(folder, path), (flags & UnixConstants.AT_SYMLINK_NOFOLLOW) == 0).existing();
    }

    static byte[] getcwd() {
        return Place.bytesOf(HostFiles.workingFolder());
    }

    static byte[] strerror(int errno) {
        return Place.bytesOf(Errno.text(errno));
    }

    static int open(long path, int flags, int mode) throws UnixException {
        return openat(-1, path, flags, mode);
    }

    static int openat(int folder, long path, int flags, int mode) throws UnixException {
        if ((flags & UnixConstants.O_DIRECT) != 0) {
            throw Machine.unsupported("direct input and output");
        }
        int access = (flags & UnixConstants.O_RDWR) != 0 ? Node.READ | Node.WRITE
                : (flags & UnixConstants.O_WRONLY) != 0 ? Node.WRITE : Node.READ;
        int options = ((flags & UnixConstants.O_APPEND) != 0 ? OpenFile.APPEND : 0)
                | ((flags & UnixConstants.O_CREAT) != 0 ? OpenFile.CREATE : 0)
                | ((flags & UnixConstants.O_EXCL) != 0 ? OpenFile.EXCLUSIVE : 0)
                | ((flags & UnixConstants.O_TRUNC) != 0 ? OpenFile.TRUNCATE : 0)
                | ((flags & UnixConstants.O_NOFOLLOW) != 0 ? OpenFile.NO_FOLLOW : 0);
        return Descriptors.add(OpenFile.open(within(folder, path), access | options, mode));
    }

    static int dup(int descriptor) throws UnixException {
        return Descriptors.add(Descriptors.get(descriptor));
    }

    static void close(int descriptor) {
        Descriptors.take(descriptor);
    }

    static long opendir(long path) throws UnixException {
        Place.of(text(path), true).folder();
        return fdopendir(open(path, 0, 0));
    }

    static long fdopendir(int descriptor) throws UnixException {
        Errno.failIf(Descriptors.get(descriptor).path == null, Errno.ENOTDIR);
        return descriptor;
    }

    static byte[] readdir(long descriptor) throws UnixException {
        OpenFile folder = Descriptors.get(descriptor);
        if (folder.names == null) {
            folder.names = Folders.list(folder.node());
        }
        return folder.position < folder.names.length ? Place.bytesOf(folder.names[(int) folder.position++]) : null;
    }

    static void closedir(long descriptor) {
        close((int) descriptor);
    }

    static void mkdir(long path, int mode) throws UnixException {
        Folders.create(Place.of(text(path), false), Node.FOLDER, mode);
    }

    static void symlink(long target, long path) throws UnixException {
        Errno.failIf(text(target).isEmpty(), Errno.ENOENT);
        Folders.create(Place.of(text(path), false), Node.LINK, 0777).target = text(target);
    }

    static void link(long existing, long path) throws UnixException {
        Folders.link(text(existing), text(path));
    }

    static void unlink(long path) throws UnixException {
        Folders.removeFile(text(path));
    }

    static void rmdir(long path) throws UnixException {
        Folders.removeFolder(text(path));
    }

    static void unlinkat(int folder, long path, int flags) throws UnixException {
        if ((flags & UnixConstants.AT_REMOVEDIR) != 0) {
            Folders.removeFolder(within(folder, path));
        } else {
            Folders.removeFile(within(folder, path));
        }
    }

    static void rename(long from, long to) throws UnixException {
        Folders.rename(text(from), text(to));
    }

    static void renameat(int oldFolder, long from, int newFolder, long to) throws UnixException {
        Folders.rename(within(oldFolder, from), within(newFolder, to));
    }

    static byte[] readlink(long path) throws UnixException {
        Node link = node(path, false);
        Errno.failIf(!link.is(Node.LINK), Errno.EINVAL);
        return Place.bytesOf(link.target);
    }

    static byte[] realpath(long path) throws UnixException {
        Place place = Place.of(text(path), true);
        place.existing();
        return Place.bytesOf(place.path());
    }

    static void access(long path, int access) throws UnixException {
        node(path, true).require(access);
    }

    static int accessOrErrno(long path, int access) {
        try {
            access(path, access);
            return 0;
        } catch (UnixException error) {
            return error.errno();
        }
    }

    static boolean exists(long path) {
        return Place.find(text(path)) != null;
    }

    static int stat1(long path) {
        Node node = Place.find(text(path));
        return node == null ? 0 : node.mode();
    }

    static void stat(long path, UnixFileAttributes attributes) throws UnixException {
        describe(node(path, true), attributes);
    }

    static int statOrErrno(long path, UnixFileAttributes attributes) {
        try {
            stat(path, attributes);
            return 0;
        } catch (UnixException error) {
            return error.errno();
        }
    }

    static void lstat(long path, UnixFileAttributes attributes) throws UnixException {
        describe(node(path, false), attributes);
    }

    static void fstat(int descriptor, UnixFileAttributes attributes) throws UnixException {
        describe(Descriptors.get(descriptor).node(), attributes);
    }

    static void fstatat(int folder, long path, int flags, UnixFileAttributes attributes) throws UnixException {
        describe(node(folder, path, flags), attributes);
    }

    private static void describe(Node node, UnixFileAttributes attributes) {
        attributes.st_mode = node.mode();
        attributes.st_dev = 1;
        attributes.st_ino = node.number();
        attributes.st_nlink = node.is(Node.FOLDER) ? 2 : node.links;
        attributes.st_uid = attributes.st_gid = owner(node);
        attributes.st_size = node.size();
        attributes.node = node;
        attributes.modified = node.modified;
        attributes.accessed = node.accessed == null ? node.modified : node.accessed;
    }

    static void chmod(long path, int mode) throws UnixException {
        node(path, true).setPermissions(mode);
    }

    static void fchmod(int descriptor, int mode) throws UnixException {
        Descriptors.get(descriptor).node().setPermissions(mode);
    }

    static void fchmodat(int folder, long path, int mode, int flags) throws UnixException {
        node(folder, path, flags).setPermissions(mode);
    }

    static boolean fchmodatNoFollowSupported() {
        return false;
    }

    static void chown(long path, int user, int group) throws UnixException {
        keepOwner(node(path, true), user, group);
    }

    static void lchown(long path, int user, int group) throws UnixException {
        keepOwner(node(path, false), user, group);
    }

    static void fchown(int descriptor, int user, int group) throws UnixException {
        keepOwner(Descriptors.get(descriptor).node(), user, group);
    }

    private static void keepOwner(Node node, int user, int group) throws UnixException {
        if (user >= 0 && user != owner(node) || group >= 0 && group != owner(node)) {
            Errno.failIf(!HostFiles.isSuperuser(), Errno.EPERM);
            throw Machine.unsupported("giving a file to another owner");
        }
    }

    private static int owner(Node node) {
        return node.isForeign() ? 0 : USER;
    }

    static byte[] getpwuid(int user) {
        return Place.bytesOf(user == USER ? "user" : "root");
    }

    static byte[] getgrgid(int group) {
        return getpwuid(group);
    }

    static int getpwnam(long name) {
        if (!text(name).equals("user") && !text(name).equals("root")) {
            throw Machine.unsupported("looking up a user or a group of the host");
        }
        return text(name).equals("user") ? USER : 0;
    }

    static int getgrnam(long name) {
        return getpwnam(name);
    }

    static void utimensat(int folder, long path, long access, long change, int flags) throws UnixException {
        node(folder, path, flags).setTimes(Stamp.at(access), Stamp.at(change));
    }

    static void futimens(int descriptor, long access, long change) throws UnixException {
        Descriptors.get(descriptor).node().setTimes(Stamp.at(access), Stamp.at(change));
    }

    static void futimes(int descriptor, long access, long change) throws UnixException {
        futimens(descriptor, nanos(access), nanos(change));
    }

    static void utimes(long path, long access, long change) throws UnixException {
        utimensat(-1, path, nanos(access), nanos(change), 0);
    }

    static void lutimes(long path, long access, long change) throws UnixException {
        utimensat(-1, path, nanos(access), nanos(change), UnixConstants.AT_SYMLINK_NOFOLLOW);
    }

    private static long nanos(long micros) {
        if (Math.abs(micros) > Long.MAX_VALUE / MICROSECOND) {
            throw Machine.unsupported("a time of a file after the year 2262");
        }
        return micros * MICROSECOND;
    }

    /** No file has extended attributes. The library asks for them to copy a file, and for its attributes of DOS. */
    static int fgetxattr() throws UnixException {
        throw new UnixException(UnixConstants.ENODATA);
    }

    static int flistxattr() {
        return 0;
    }

    /** Copies a file into one that has just been made. */
    static void transfer(int target, int source) throws UnixException {
        Contents contents = Descriptors.get(source).node().contents;
        if (contents != null) {
            Descriptors.get(target).forChange().copyFrom(contents);
        }
    }

    static void bufferedCopy(int target, int source) throws UnixException {
        transfer(target, source);
    }

    static int directCopy(int target, int source) throws UnixException {
        transfer(target, source);
        return 0;
    }
}
