package overlay.surely.vm.files;

import overlay.sun.nio.fs.UnixConstants;
import overlay.sun.nio.fs.UnixException;
import overlay.surely.vm.Machine;

/** The system calls that read and change the entries of folders. Where several errors apply, Linux's comes first. */
final class Folders {
    static String[] list(Node folder) {
        String[] names = folder.list();
        if (names.length > 1) {
            Machine.assume("A folder lists its files in the order of their names.");
        }
        return names;
    }

    static Node create(Place place, int type, int permissions) throws UnixException {
        Errno.failIf(place.node != null, Errno.EEXIST);
        Node folder = place.writableParent();
        Node node = Node.make(place.path(), type, permissions);
        folder.link(place.name, node);
        return node;
    }

    static void link(String existing, String path) throws UnixException {
        Node node = Place.of(existing, false).existing();
        Place place = Place.of(path, false);
        Errno.failIf(place.node != null, Errno.EEXIST);
        Node folder = place.writableParent();
        Errno.failIf(node.is(Node.FOLDER), Errno.EPERM);
        node.forChange().links++;
        folder.link(place.name, node);
    }

    static void removeFile(String path) throws UnixException {
        Place place = Place.of(path, false);
        Node node = place.existing();
        Errno.failIf(place.dots != null, Errno.EISDIR);
        Node folder = place.writableParent();
        Errno.failIf(node.is(Node.FOLDER), Errno.EISDIR);
        folder.unlink(place.name);
        node.dropLink();
    }

    static void removeFolder(String path) throws UnixException {
        Place place = Place.of(path, false);
        Node node = place.existing();
        Errno.failIf(".".equals(place.dots), Errno.EINVAL);
        Errno.failIf(place.dots != null, UnixConstants.ENOTEMPTY);
        Node folder = place.writableParent();
        Errno.failIf(place.folder().list().length > 0, UnixConstants.ENOTEMPTY);
        folder.unlink(place.name);
        node.dropLink();
    }

    static void rename(String from, String to) throws UnixException {
        Place source = Place.of(from, false);
        Place target = Place.of(to, false);
        Errno.failIf(source.dots != null || target.dots != null, Errno.EBUSY);
        Node node = source.existing();
        Node replaced = target.node;
        Errno.failIf(target.isWithin(node), Errno.EINVAL);
        if (replaced != null && replaced.isSame(node)) {
            return;
        }
        Errno.failIf(replaced != null && source.isWithin(replaced), UnixConstants.ENOTEMPTY);
        Node oldFolder = source.writableParent();
        Node newFolder = target.writableParent();
        if (replaced != null) {
            boolean isFolder = node.is(Node.FOLDER);
            Errno.failIf(replaced.is(Node.FOLDER) != isFolder, isFolder ? Errno.ENOTDIR : Errno.EISDIR);
            Errno.failIf(isFolder && replaced.list().length > 0, UnixConstants.ENOTEMPTY);
            replaced.dropLink();
        }
        oldFolder.unlink(source.name);
        newFolder.link(target.name, node);
    }
}
